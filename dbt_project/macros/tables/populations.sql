{# The named populations that a row of int_measured is in. Read it at baseline. #}
{% macro populations_of_row(plan) -%}
    {%- set conditions = [] -%}
    {%- for number in (plan.populations or {}).values() %}{% do conditions.append(col(number, 'where')) %}{% endfor -%}
    {%- if conditions -%}
        list_where([{{ texts(plan.populations) }}], [{{ conditions | join(', ') }}])
    {%- else -%}
        cast([] as varchar[])
    {%- endif -%}
{%- endmacro %}


{# The same, after NULL for everyone. #}
{% macro everyone_and_populations(plan) -%}
    {{ 'list_prepend(null, ' ~ populations_of_row(plan) ~ ')' if plan.populations else '[cast(null as varchar)]' }}
{%- endmacro %}
