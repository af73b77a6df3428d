{#
    A `sum` or `mean` of the answered items, when at least `min_answered` are.
    A reversed item is min + max - value, by the codebook's range.
#}
{% macro scale(measure) -%}
    {%- set scores -%}
        cast([
            {%- for part in measure.parts %}
            {% if part in measure.reverse %}{{ measure.reverse[part] | sum }} - {% endif %}{{ col(part) }}{{ ',' if not loop.last }}
            {%- endfor %}
        ] as double[])
    {%- endset -%}
    case when list_count({{ scores }}) >= {{ measure.min_answered }} then
        {%- if measure.scale == 'mean' %}
        list_sum({{ scores }}) / list_count({{ scores }})
        {%- elif measure.prorate %}
        list_sum({{ scores }}) * {{ measure.parts | length }} / list_count({{ scores }})
        {%- else %}
        list_sum({{ scores }})
        {%- endif %}
    end
{%- endmacro %}


{# A measure before its type is enforced. A calculation that fails, such as sqrt(-1), is NULL. #}
{% macro computed(measure, sql) -%}
    {%- set expression = scale(measure) if measure.scale else sql if measure.has_window else 'try(' ~ sql ~ ')' -%}
    {%- if measure.type == 'category' -%}
        nullif(regexp_replace(cast({{ expression }} as varchar), '^(-?[0-9]+)\.0+$', '\1'), '')
    {%- else -%}
        cast({{ expression }} as double)
    {%- endif -%}
{%- endmacro %}


{#
    Why a measure has its value or none. A missing measure takes the reason of its first missing
    input. One that contradicts its declared type is `wrong_type`, never rounded to fit.
#}
{% macro measure_status(measure, value) -%}
    case
        {%- if measure.waves %}
        when wave not in ({{ texts(measure.waves) }}) then 'not_asked'
        {%- endif %}
        {%- if measure.type != 'category' %}
        when not isfinite({{ value }}) then 'undefined'
        {%- endif %}
        {%- if measure.type == 'binary' %}
        when {{ value }} not in (0, 1) then 'wrong_type'
        {%- elif measure.type == 'count' %}
        when {{ value }} not between 0 and 9e15 or {{ value }} <> floor({{ value }}) then 'wrong_type'
        {%- endif %}
        when {{ value }} is not null then 'observed'
        {%- for input in measure.inputs %}
        when {{ col(input, 'status') }} not in ('observed', 'edited', 'not_asked') then {{ col(input, 'status') }}
        {%- endfor %}
        else 'undefined'
    end
{%- endmacro %}
