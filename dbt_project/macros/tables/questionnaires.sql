{# Whether a wave has a questionnaire. One that only logs speak of has none to lose. #}
{% macro has_questionnaire(wave) -%}
    list_contains(cast([{{ texts(get_plan().questionnaire_waves or []) }}] as varchar[]), {{ wave }})
{%- endmacro %}
