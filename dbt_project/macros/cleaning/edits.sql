{# The value that an edit fills in, which the plan writes as an entry. #}
{% macro filled_value(entry, cell) -%}
    {%- if cell.type in ('integer', 'number') and modules.re.fullmatch('-?[0-9]{1,9}', entry) -%}
        {{ entry }}
    {%- else -%}
        {{ stored(typed(text(entry), cell), cell) }}
    {%- endif -%}
{%- endmacro %}


{# The value that the answer before it implies for a blank cell, or NULL. #}
{% macro implied_value(name, rule, cell) %}
    {%- set branches = [(col(name, 'status') ~ " <> 'nonresponse'", 'null')] -%}
    {%- for answer, entry in rule.edits.items() -%}
        {%- do branches.append((col(rule.previous) ~ ' = ' ~ text(answer), filled_value(entry, cell))) -%}
    {%- endfor -%}
    {{ return(first_of(branches)) }}
{% endmacro %}


{# `result` for a blank cell that meets a condition, and otherwise the cell's value or another `part`. #}
{% macro when_blank(name, condition, result, part=none) %}
    {{ return(first_of([(col(name, 'status') ~ " = 'nonresponse' and " ~ condition, result)], col(name, part))) }}
{% endmacro %}
