{#
    After a `*`, leaves out the parts of some cells, for the select to write them anew.
    `replace` would be shorter, but DuckDB copies all its expressions once for every column.
#}
{% macro rewriting(names, parts=[none, 'status']) %}
    {%- set columns = [] -%}
    {%- for name in names or [] %}{% for part in parts %}{% do columns.append(col(name, part)) %}{% endfor %}{% endfor -%}
    {{ return('exclude (' ~ columns | join(', ') ~ ')' if columns else '') }}
{% endmacro %}


{#
    Every column of `relation`, with some cells made missing. `verdicts` maps an item to the SQL
    that names the rule it breaks, or is NULL. The rule is kept in "item:<part>".
#}
{% macro withdrawn(relation, verdicts, status, part) -%}
    {{ relation }}.* {{ rewriting(verdicts) }}
    {%- for name, rule in verdicts.items() %}
    , case when {{ rule }} is null then {{ relation }}.{{ col(name) }} end as {{ col(name) }}
    , case
        when {{ rule }} is null then {{ col(name, 'status') }} else {{ text(status) }}
    end as {{ col(name, 'status') }}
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
