{# The first `inconsistent` rule that an answered cell breaks. An attribute breaks it at any wave. #}
{% macro broken_rule(cell) %}
    {%- set branches = [(col(cell.name, 'status') ~ " <> 'observed'", 'null')] -%}
    {%- for rule in cell.inconsistent_rules -%}
        {%- set is_broken = col(rule, 'holds') -%}
        {%- do branches.append((
            'bool_or(' ~ is_broken ~ ') over (partition by participant_id)' if cell.is_attribute else is_broken, text(rule)
        )) -%}
    {%- endfor -%}
    {{ return(first_of(branches)) }}
{% endmacro %}


{# The value and status of some cells, which are made missing where "name:<part>" names a rule. #}
{% macro withdrawn(names, part, status) -%}
    {%- for name in names %}
        , case when {{ col(name, part) }} is null then {{ col(name) }} end as {{ col(name) }}
        , if({{ col(name, part) }} is null, {{ col(name, 'status') }}, {{ text(status) }}) as {{ col(name, 'status') }}
    {%- endfor %}
{%- endmacro %}


{# A `never_decreases` rule's name, where a code is one that an earlier or a later wave's rules out. #}
{% macro unordered_fall(cell) %}
    {%- set branches, value = [], col(cell.name) -%}
    {%- for code, before, after in cell.falls -%}
        {%- for others, window in [(before, 'so_far'), (after, 'from_here')] if others -%}
            {%- set is_ruled_out = 'bool_or(' ~ value ~ ' in (' ~ texts(others) ~ ')) over ' ~ window -%}
            {%- do branches.append((value ~ ' = ' ~ text(code) ~ ' and ' ~ is_ruled_out, text(cell.never_decreases))) -%}
        {%- endfor -%}
    {%- endfor -%}
    {{ return(first_of(branches, none if branches else 'cast(null as varchar)')) }}
{% endmacro %}
