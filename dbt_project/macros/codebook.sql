{# The code that an entry stands for, whether the export holds codes or labels, in any case. #}
{% macro matching_code(entry, codes) -%}
    case
        when {{ entry }} in ({{ texts(codes) }}) then {{ entry }}
        {%- for code in codes %}
        when lower({{ entry }}) = lower({{ text(code) }}) then {{ text(code) }}
        {%- endfor %}
        {%- for code, label in codes.items() if label %}
        when lower({{ entry }}) = lower({{ text(label) }}) then {{ text(code) }}
        {%- endfor %}
    end
{%- endmacro %}


{# An entry as a value of the cell's type, or NULL. The range is judged by `is_in_codebook`. #}
{% macro typed(entry, cell) -%}
    {%- if cell.type == 'choices' -%}
        {{ ticked(entry, cell.codes) }}
    {%- elif cell.type in ('integer', 'number') -%}
        {#- DuckDB would read 1_0 as 10. -#}
        case when not contains({{ entry }}, '_') then
            try_cast({{ matching_code(entry, cell.codes) if cell.codes else entry }} as double)
        end
    {%- elif cell.type == 'date' -%}
        {{ iso_date(entry) }}
    {%- else -%}
        {{ matching_code(entry, cell.codes) if cell.codes else entry }}
    {%- endif -%}
{%- endmacro %}


{# A select-all answer as a list of codes. A part that is no code is a NULL in the list. #}
{% macro ticked(entry, codes) -%}
    {#- Spaces separate the parts too, unless a code or a label in the entry could hold one. -#}
    {%- set words = codes | list + codes.values() | select | list -%}
    list_transform(
        list_filter(
            {%- if ' ' in words | join %}
            case
                when regexp_full_match({{ entry }}, '[-0-9 ]+') then string_split({{ entry }}, ' ')
                else regexp_split_to_array({{ entry }}, '[,;|]')
            end,
            {%- else %}
            regexp_split_to_array({{ entry }}, '[,;| ]'),
            {%- endif %}
            lambda part: trim(part) <> ''
        ),
        lambda part: {{ matching_code('trim(part)', codes) }}
    )
{%- endmacro %}


{# Whether a typed value is one that the codebook allows. #}
{% macro is_in_codebook(value, cell) -%}
    {%- if cell.type in ('integer', 'number') -%}
        isfinite({{ value }})
        {%- if cell.type == 'integer' %} and {{ value }} = floor({{ value }}) and abs({{ value }}) < 9e15{% endif %}
        {%- if cell['min'] is number %} and {{ value }} >= cast('{{ cell['min'] }}' as double){% endif %}
        {%- if cell['max'] is number %} and {{ value }} <= cast('{{ cell['max'] }}' as double){% endif %}
    {%- elif cell.type == 'choices' -%}
        len({{ value }}) > 0 and list_count({{ value }}) = len({{ value }})
    {%- else -%}
        {{ value }} is not null
    {%- endif -%}
{%- endmacro %}


{# A valid value in its stored form. Ticked choices are in the codebook's order, each once. #}
{% macro stored(value, cell) -%}
    {%- if cell.type == 'choices' -%}
        list_filter([{{ texts(cell.codes) }}], lambda choice: list_contains({{ value }}, choice))
    {%- else -%}
        cast({{ value }} as {{ cell.sql_type }})
    {%- endif -%}
{%- endmacro %}
