{% macro latest_answer(field) -%}
    arg_max(answer, version::integer) filter (where field = '{{ field }}')
{%- endmacro %}
