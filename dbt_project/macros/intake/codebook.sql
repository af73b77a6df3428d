{# An entry as a value of the cell's type, or NULL. The range is judged by `is_in_codebook`. #}
{% macro typed(entry, cell) -%}
    {%- if cell.type == 'date' -%}
        macros.as_date({{ entry }})
    {%- elif cell.codes -%}
        macros.{{ col('read', cell.reader or cell.name) }}({{ entry }})
    {%- elif cell.type in ('integer', 'number') -%}
        macros.as_number{{ '_or_truth' if cell['min'] == 0 and cell['max'] == 1 }}({{ entry }})
    {%- else -%}
        {{ entry }}
    {%- endif -%}
{%- endmacro %}


{# Whether an entry, whose typed value is `value`, is a missing code. 99.90 is the code 99.9. #}
{% macro is_missing_code(entry, value, missing_code, cell) -%}
    {%- if cell.type in ('integer', 'number') and modules.re.fullmatch('[-+]?[0-9]*[.]?[0-9]+', missing_code) -%}
        {{ value }} = {{ number(missing_code | float) }}
    {%- elif cell.type == 'date' and modules.re.match('[0-9]{4}-', missing_code) -%}
        ({{ entry }} = {{ text(missing_code) }} or {{ value }} = try_cast({{ text(missing_code) }} as date))
    {%- else -%}
        {{ is_spelt(entry, missing_code) }}
    {%- endif -%}
{%- endmacro %}


{# What an entry says, as text by which two are compared. `value` saves typing it again. #}
{% macro meaning(entry, cell, value=none) -%}
    {%- if cell.type == 'choices' -%}
        macros.meaning({{ entry }}, list_sort({{ value or typed(entry, cell) }}))
    {%- elif cell.codes or cell.type in ('integer', 'number', 'date') -%}
        macros.meaning({{ entry }}, {{ value or typed(entry, cell) }})
    {%- else -%}
        lower({{ entry }})
    {%- endif -%}
{%- endmacro %}


{# The one way to write an entry that is read as the same value. Blinding writes it in place of the cell. #}
{% macro plain_spelling(entry, cell) -%}
    {%- set value = typed(entry, cell) -%}
    {%- if cell.type == 'choices' -%}
        if(list_count({{ value }}) = len({{ value }}) and len({{ value }}) > 0, array_to_string(list_sort({{ value }}), ','), {{ entry }})
    {%- else -%}
        coalesce({{ as_text(value, 'DOUBLE' if cell.type in ('integer', 'number') else cell.sql_type) }}, {{ entry }})
    {%- endif -%}
{%- endmacro %}


{# Whether a typed value is one that the codebook allows. #}
{% macro is_in_codebook(value, cell) -%}
    {%- if cell.type in ('integer', 'number') -%}
        {{ is_allowed_number(value, cell) }}
    {%- elif cell.type == 'choices' -%}
        list_count({{ value }}) = len({{ value }})
    {%- elif cell.type == 'date' or cell.codes -%}
        {{ value }} is not null
    {%- else -%}
        macros.is_text({{ value }})
    {%- endif -%}
{%- endmacro %}


{% macro is_allowed_number(value, cell) -%}
    {%- set low, high = cell['min'], cell['max'] -%}
    {%- if cell.type == 'integer' and low is number and high is number and -9e15 < low and high < 9e15 -%}
        macros.is_whole_between({{ value }}, {{ number(low) }}, {{ number(high) }})
    {%- else -%}
        {{ 'macros.is_whole' if cell.type == 'integer' else 'isfinite' }}({{ value }})
        {%- if low is number %} and {{ value }} >= {{ number(low) }}{% endif %}
        {%- if high is number %} and {{ value }} <= {{ number(high) }}{% endif %}
    {%- endif -%}
    {%- if cell.codes %} and {{ value }} in (
        {%- for code in cell.codes %}{{ number(code | float) }}{{ ', ' if not loop.last }}{% endfor -%}
    ){% endif -%}
{%- endmacro %}


{# The status of an item or a log's field: the first that applies of `earlier`, its missing codes and its codebook. #}
{% macro cell_status(name, cell, earlier=[]) %}
    {%- set entry, value, branches = col(name, 'entry'), col(name, 'typed'), earlier | list -%}
    {%- for missing_code, reason in cell.missing.items() -%}
        {%- do branches.append((is_missing_code(entry, value, missing_code, cell), text(reason))) -%}
    {%- endfor -%}
    {{ return(first_of(branches, 'macros.status(' ~ entry ~ ', ' ~ is_in_codebook(value, cell) ~ ')')) }}
{% endmacro %}


{# A valid value in its stored form. Ticked choices are in the codebook's order, each once. #}
{% macro stored(value, cell) -%}
    {%- if cell.type == 'choices' -%}
        list_filter([{{ texts(cell.codes) }}], lambda choice: list_contains({{ value }}, choice))
    {%- else -%}
        cast({{ value }} as {{ cell.sql_type | lower }})
    {%- endif -%}
{%- endmacro %}


{# The value of an item or a log's field, which only an observed one has. #}
{% macro cell_value(name, cell) -%}
    case when {{ col(name, 'status') }} = 'observed' then {{ stored(col(name, 'typed'), cell) }} end
{%- endmacro %}
