{# Strictly beyond. The margin keeps a decimal that lies on a fence from crossing it by rounding. #}
{% macro is_beyond_fences(value) -%}
    greatest(lower_fence - {{ value }}, {{ value }} - upper_fence) > 1e-12 * greatest(abs(lower_fence), abs(upper_fence))
{%- endmacro %}
