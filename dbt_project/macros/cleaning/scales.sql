{# The scores of a scale's items, as a list. A reversed item is min + max - value, by the codebook's range. #}
{% macro item_scores(measure) -%}
    {%- set scores = [] -%}
    {%- for part in measure.parts -%}
        {%- if measure.key and part in measure.key -%}
            {%- do scores.append(marked(part, measure.key[part], measure.counts_as_wrong)) -%}
        {%- else -%}
            {%- do scores.append((measure.reverse[part] | sum ~ ' - ' if part in measure.reverse else '') ~ col(part)) -%}
        {%- endif -%}
    {%- endfor -%}
    cast([{{ listed(scores) }}] as double[])
{%- endmacro %}


{# An item with a key is 1 when right and 0 when wrong. #}
{% macro marked(part, key, counts_as_wrong) -%}
    {%- if counts_as_wrong %}if({{ col(part, 'status') }} in ({{ texts(counts_as_wrong) }}), 0, {% endif -%}
    {%- if key.is_select_all -%}
        cast(list_sort({{ col(part) }}) = list_sort([{{ texts(key.right) }}]) as integer)
    {%- else -%}
        cast({{ col(part) }} in ({{ texts(key.right) }}) as integer)
    {%- endif -%}
    {{ ')' if counts_as_wrong }}
{%- endmacro %}
