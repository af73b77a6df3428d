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


{# The value that other answers imply for a blank cell, or NULL. #}
{% macro inferred_value(name, edits, cell) %}
    {%- set branches = [(col(name, 'status') ~ " <> 'nonresponse'", 'null')] -%}
    {%- for entry, condition in edits %}{% do branches.append((holds(condition), filled_value(entry, cell))) %}{% endfor -%}
    {{ return(first_of(branches)) }}
{% endmacro %}


{# The value and status of some cells, which are edited where "name:<part>" has a value. #}
{% macro filled_from(names, part) -%}
    {%- for name in names %}
        , coalesce({{ col(name, part) }}, {{ col(name) }}) as {{ col(name) }}
        , if({{ col(name, part) }} is null, {{ col(name, 'status') }}, 'edited') as {{ col(name, 'status') }}
    {%- endfor %}
{%- endmacro %}


{# A cell's status. A blank takes that of the first of `items` that a check withdrew. #}
{% macro shared_reason(name, items) %}
    {%- set branches = [(col(name, 'status') ~ " <> 'nonresponse'", col(name, 'status'))] -%}
    {%- for item in items -%}
        {%- do branches.append((col(item, 'status') ~ " in ('inconsistent', 'inconsistent_over_time')", col(item, 'status'))) -%}
    {%- endfor -%}
    {{ return(first_of(branches, "'nonresponse'")) }}
{% endmacro %}
