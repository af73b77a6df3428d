{# Text without the space around it. `1.0` is `1`, and `001` keeps its zeros. #}
{% macro code(expression) -%}
    {%- set trimmed = 'trim(' ~ expression ~ ", e' \\t\\r\\n' || chr(160))" -%}
    case
        when contains({{ expression }}, '.0')
            then regexp_replace({{ trimmed }}, '^(-?[0-9]+)\.0+$', '\1')
        else {{ trimmed }}
    end
{%- endmacro %}


{# Whether an entry is this word, in any case. Most codes are numbers, which need no `lower`. #}
{% macro is_spelt(entry, word) %}
    {{ return('lower(' ~ entry ~ ') = lower(' ~ text(word) ~ ')' if has_case(word) else entry ~ ' = ' ~ text(word)) }}
{% endmacro %}


{% macro has_case(word) %}
    {{ return((word | string).strip('0123456789+-.') != '') }}
{% endmacro %}


{# The spellings of a blank cell, less those that the plan gives a meaning. #}
{% macro blanks(meaningful=[]) %}
    {{ return(texts([''] + ['NA', '.'] | reject('in', meaningful) | list)) }}
{% endmacro %}


{# An identifier, arm or block as a code. Blank is NULL. #}
{% macro key(expression, meaningful=[]) -%}
    case when {{ code(expression) }} not in ({{ blanks(meaningful) }}) then nfc_normalize({{ code(expression) }}) end
{%- endmacro %}


{# Several columns as one code, `a / b`. NULL when any is blank. #}
{% macro combination(list_expression) -%}
    case
        when list_bool_and(list_transform({{ list_expression }}, lambda part: {{ key('part') }} is not null))
            then array_to_string(list_transform({{ list_expression }}, lambda part: {{ key('part') }}), ' / ')
    end
{%- endmacro %}


{# A date that starts with its four-digit year. DuckDB alone would read 03/04/24 as the year 3. #}
{% macro iso_date(expression) -%}
    case
        when regexp_matches({{ expression }}, '^[0-9]{4}[-/][0-9]') then try_cast({{ expression }} as date)
    end
{%- endmacro %}


{# Joins the commonest spelling of a column's value, so that `North` and `north` are one. #}
{% macro with_spelling(relation, column, alias) -%}
    left join (
        select
            written as {{ col('written', 'as') }},
            first_value(written) over (
                partition by lower(nfc_normalize(written)) order by count(*) desc, written
            ) as spelling
        from (select {{ column }} as written from {{ relation }})
        group by written
    ) as {{ alias }} on {{ relation }}.{{ column }} = {{ alias }}.{{ col('written', 'as') }}
{%- endmacro %}


{# Any typed value as text, for the tables that hold one value per row. #}
{% macro as_text(expression, sql_type) -%}
    {%- if sql_type == 'VARCHAR[]' -%}
        array_to_string({{ expression }}, ',')
    {%- elif sql_type == 'DOUBLE' -%}
        regexp_replace(cast({{ expression }} as varchar), '\.0$', '')
    {%- else -%}
        cast({{ expression }} as varchar)
    {%- endif -%}
{%- endmacro %}
