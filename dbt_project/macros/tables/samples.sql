{# Whether any of these variables is an outlier in a row that has the list ":outliers". #}
{% macro has_outlier(variables) -%}
    coalesce(list_has_any(":outliers", cast([{{ texts(variables) }}] as varchar[])), false)
{%- endmacro %}


{# A baseline value, unless the analysis distrusts it. `distrusted` is a SQL list of flags. #}
{% macro trusted(name, distrusted) -%}
    case when not list_has_any(baseline.{{ col(name, 'flags') }}, {{ distrusted }}) then baseline.{{ col(name) }} end
{%- endmacro %}


{# Why a sample cannot use a participant's outcome, or NULL when it can. #}
{% macro outcome_fault(sample) -%}
    case
        when flagged.{{ col(sample.outcome, 'status') }} = 'not_applicable' then 'not_applicable'
        when flagged.{{ col(sample.outcome) }} is null then 'no_outcome'
        {%- if 'unreliable' in sample.exclude %}
        when flagged.is_unreliable then 'unreliable'
        {%- endif %}
        {%- if 'late' in sample.exclude %}
        when flagged.is_late then 'late'
        {%- endif %}
        {%- if 'outlier' in sample.exclude %}
        when {{ has_outlier(sample.outlier_flags) }} then 'outlier'
        {%- endif %}
    end
{%- endmacro %}


{#
    The first reason why a participant is not in a sample, or NULL. Bounds, response weights and
    principal strata also look at those with no outcome, unless it never applied to them.
#}
{% macro left_out(sample, is_conditional) -%}
    {%- set distrusted = 'cast([' ~ texts(sample.exclude_baseline) ~ '] as varchar[])' -%}
    case
        {%- if sample.population %}
        when not list_contains(baseline.":populations", {{ text(sample.population) }}) then 'population'
        {%- endif %}
        {%- if not sample.keeps_missing_outcomes %}
        when {{ outcome_fault(sample) }} is not null then {{ outcome_fault(sample) }}
        {%- else %}
        when {{ (not is_conditional) | lower }} and {{ outcome_fault(sample) }} = 'not_applicable' then 'not_applicable'
        {%- endif %}
        {%- if sample.where %}
        when not flagged.{{ col(sample.where, 'where') }} then 'where'
        {%- endif %}
        {%- if sample.needs_block %}
        when flagged.design_block is null then 'no_block'
        {%- endif %}
        {%- if sample.needs_cluster %}
        when flagged.design_cluster is null then 'no_cluster'
        {%- endif %}
        {%- if sample.has_inputs %}
        when not flagged.{{ col(sample.has_inputs, 'where') }} then 'missing_input'
        {%- endif %}
        {%- for name in sample.required %}
        when {{ trusted(name, distrusted) }} is null then 'missing_covariate'
        {%- endfor %}
    end
{%- endmacro %}
