{#
    Stores DuckDB macros in the warehouse before any model is built, so that a rule is written once
    and the views still work when the warehouse is opened alone. Here they are called functions, to
    tell them from Jinja's macros.
#}
{% macro create_functions() -%}
{%- set plan = get_plan() -%}
create schema if not exists macros;

-- DuckDB 2 stores `if` as a call, which DuckDB 1 would not find when it reads a view.
create or replace macro main."if"(a, b, c) as case when a then b else c end;

{{ text_functions() }}

{{ codebook_functions() }}

{{ measure_functions() }}

{{ table_functions() }}
{%- if plan.patterns %}

{{ pattern_functions() }}
{%- endif %}
{%- if get_readings() %}

{{ spelling_functions() }}
{%- endif %}
{%- for cell in plan.readers or [] %}
{{ rule_comment(plan, cell.path, 0) }}
{{ reader_function(cell) }}
{%- endfor %}
{%- endmacro %}


{# A query at compile time that calls the functions. `dbt compile` runs no hook, so they may not exist. #}
{% macro query_with_functions(query) %}
    {%- if flags.WHICH not in ('build', 'run') %}{% do run_query(create_functions()) %}{% endif -%}
    {{ return(run_query(query)) }}
{% endmacro %}
