{#
    Every column of `relation`, with some cells made missing. `verdicts` maps an item to the SQL
    that names the rule it breaks, or is NULL. The rule is kept in "item:<part>".
#}
{% macro withdrawn(relation, verdicts, status, part) -%}
    {{ relation }}.*
    {%- if verdicts %} replace (
        {%- for name, rule in verdicts.items() %}
        case when {{ rule }} is null then {{ relation }}.{{ col(name) }} end as {{ col(name) }},
        case
            when {{ rule }} is null then {{ col(name, 'status') }} else {{ text(status) }}
        end as {{ col(name, 'status') }}{{ ',' if not loop.last }}
        {%- endfor %}
    )
    {%- endif %}
    {%- for name, rule in verdicts.items() %}
    , {{ rule }} as {{ col(name, part) }}
    {%- endfor %}
{%- endmacro %}


{# The first `inconsistent` rule that an answered cell breaks. An attribute breaks it at any wave. #}
{% macro broken_rule(cell) -%}
    case
        when {{ col(cell.name, 'status') }} <> 'observed' then null
        {%- for rule in cell.inconsistent_rules %}
        {%- if cell.is_attribute %}
        when bool_or({{ col(rule, 'holds') }}) over (partition by participant_id) then {{ text(rule) }}
        {%- else %}
        when {{ col(rule, 'holds') }} then {{ text(rule) }}
        {%- endif %}
        {%- endfor %}
    end
{%- endmacro %}
