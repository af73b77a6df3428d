{# A variable's column. Its companions are named `name:part`, which no variable can be. #}
{% macro col(name, part=none) %}
    {{ return('"' ~ (name ~ (':' ~ part if part else '')) | replace('"', '""') ~ '"') }}
{% endmacro %}


{# Text from the plan as a SQL literal. #}
{% macro text(value) %}
    {{ return('null' if value is none else "'" ~ value | string | replace("'", "''") ~ "'") }}
{% endmacro %}


{# Several literals, with commas between them. Given the `depth` of their brackets, they are wrapped. #}
{% macro texts(values, depth=none) %}
    {%- set literals = [] -%}
    {%- for value in values %}{% do literals.append(text(value)) %}{% endfor -%}
    {{ return(literals | join(', ') if depth is none else listed(literals, depth)) }}
{% endmacro %}


{# A number from the plan. DuckDB would read 0.1 as a decimal, and round it twice. #}
{% macro number(value) %}
    {{ return(value | int if value == value | int and value | abs < 1e15 else "cast('" ~ value ~ "' as double)") }}
{% endmacro %}


{# Pieces of SQL with commas between them, to go in brackets at `depth`. A long list is wrapped. #}
{% macro listed(pieces, depth=8) %}
    {%- set lines, start = [], '\n' ~ ' ' * depth -%}
    {%- for piece in pieces -%}
        {%- do lines.append(lines.pop() ~ ', ' ~ piece if lines and (lines[-1] ~ piece) | length < 100 - depth else piece) -%}
    {%- endfor -%}
    {%- set is_short = lines | join | length <= 60 -%}
    {{ return(lines | join if is_short else start ~ '    ' ~ lines | join(',' ~ start ~ '    ') ~ start) }}
{% endmacro %}


{# A `case` of the (condition, result) pairs that the plan calls for. With none, it is just `otherwise`. #}
{% macro first_of(branches, otherwise=none, depth=8) %}
    {%- set lines, start = [], '\n' ~ ' ' * depth -%}
    {%- for condition, result in branches %}{% do lines.append('when ' ~ condition ~ ' then ' ~ result) %}{% endfor -%}
    {%- if otherwise %}{% do lines.append('else ' ~ otherwise) %}{% endif -%}
    {{ return((['case'] + lines) | join(start ~ '    ') ~ start ~ 'end' if branches else otherwise) }}
{% endmacro %}


{# A condition from the plan. NULL is not true. #}
{% macro holds(condition) %}
    {{ return('macros.holds(' ~ condition ~ ')') }}
{% endmacro %}


{# Any typed value as text, for the tables that hold one value per row. #}
{% macro as_text(expression, sql_type) -%}
    {%- if sql_type == 'VARCHAR[]' -%}
        array_to_string({{ expression }}, ',')
    {%- elif sql_type == 'DOUBLE' -%}
        macros.number_text({{ expression }})
    {%- else -%}
        cast({{ expression }} as varchar)
    {%- endif -%}
{%- endmacro %}


{#
    After a `*`, leaves out the parts of some cells, for the select to write them anew.
    `replace` would be shorter, but DuckDB copies all its expressions once for every column.
#}
{% macro rewriting(names, parts=[none, 'status']) %}
    {%- set columns = [] -%}
    {%- for name in names or [] %}{% for part in parts %}{% do columns.append(col(name, part)) %}{% endfor %}{% endfor -%}
    {{ return('exclude (' ~ listed(columns) ~ ')' if columns else '') }}
{% endmacro %}
