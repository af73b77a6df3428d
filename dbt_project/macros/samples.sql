{# Whether any of these variables is an outlier in a row that has the list ":outliers". #}
{% macro has_outlier(variables) -%}
    coalesce(list_has_any(":outliers", cast([{{ texts(variables) }}] as varchar[])), false)
{%- endmacro %}


{# A baseline value, unless the analysis distrusts it. `distrusted` is a SQL list of flags. #}
{% macro trusted(name, distrusted) -%}
    case when not list_has_any(baseline.{{ col(name, 'flags') }}, {{ distrusted }}) then baseline.{{ col(name) }} end
{%- endmacro %}


{#
    `low` or `high` attrition by a WWC limit in percentage points. On the limit is low, and no limit
    is high. Counts are cross-multiplied so that rounding never decides.
#}
{% macro wwc_rating(limit) -%}
    case
        when randomised_control is null then null
        when 100 * abs(lost_treatment * randomised_control - lost_control * randomised_treatment)
            <= {{ limit }} * randomised_treatment * randomised_control then 'low'
        else 'high'
    end
{%- endmacro %}
