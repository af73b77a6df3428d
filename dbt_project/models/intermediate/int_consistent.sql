{{- config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set checked = plan.cells.values() | selectattr('inconsistent_rules') | map(attribute='name') | list %}
{%- set rising = plan.cells.values() | selectattr('never_decreases') | map(attribute='name') | list %}
{%- set latest = namespace(step='coded') -%}

with coded as (
    select * from {{ ref('int_coded') }}
)
{%- if plan.not_on_form %},

on_form as (
    select
        * {{ rewriting(plan.not_on_form, ['status']) }}
        {%- for name, modes in plan.not_on_form.items() %}
        {{- rule_comment(plan, 'modes.short_forms') }}
        , {{ when_blank(name, col(plan.mode) ~ ' in (' ~ texts(modes) ~ ')', "'not_on_form'", 'status') }} as {{ col(name, 'status') }}
        {%- endfor %}
    from {{ latest.step }}
)
{%- set latest.step = 'on_form' %}
{%- endif %}
{%- if plan.patterns %},

-- Patterns are read before any rule withdraws or edits an answer. The picks have a step of their
-- own, because DuckDB works an alias out again wherever the same select names it.
picked as (
    select
        *
        {%- for name, pattern in plan.patterns.items() %}
        {{- rule_comment(plan, 'patterns.' ~ name) }}
        , list_filter([
            {%- for item, options in pattern.options.items() %}
            macros.pick({{ col(item) }}, [{{ texts(options) }}]){{ ',' if not loop.last }}
            {%- endfor %}
        ], lambda answer: answer['pick'] is not null) as {{ col(name, 'picks') }}
        {%- endfor %}
    from {{ latest.step }}
),

patterned as (
    select
        *
        {%- for name, pattern in plan.patterns.items() %}
        , case
            {%- if pattern.waves %}
            when wave not in ({{ texts(pattern.waves) }}) then 'not_asked'
            {%- endif %}
            when is_assessed then 'observed'
            when wave_completed is not null then 'outside_window'
            else 'unit_nonresponse'
        end as {{ col(name, 'status') }}
        , case
            when {{ col(name, 'status') }} = 'observed'
                then macros.response_pattern({{ col(name, 'picks') }}, min_answered := {{ pattern.min_answered }})
        end as {{ col(name) }}
        {%- endfor %}
    from picked
)
{%- set latest.step = 'patterned' %}
{%- endif %}
{%- if checked %},

-- Every rule sees the same values, so the order of the rules does not matter.
tested as (
    select
        {{ latest.step }}.*
        {%- for rule, condition in plan.inconsistent.sql.items() %}
        {{- rule_comment(plan, 'checks.' ~ rule) }}
        , {{ holds(condition) }} as {{ col(rule, 'holds') }}
        {%- endfor %}
    from {{ with_other_waves(latest.step, plan.inconsistent) }}
),

blamed as (
    select
        *
        {%- for name in checked %}
        , {{ broken_rule(plan.cells[name]) }} as {{ col(name, 'inconsistent_by') }}
        {%- endfor %}
    from tested
),

consistent as (
    select
        * {{ rewriting(checked) }}
        {{- withdrawn(checked, 'inconsistent_by', 'inconsistent') }}
    from blamed
)
{%- set latest.step = 'consistent' %}
{%- endif %}
{%- if rising %},

-- A value is part of a fall when any earlier one is higher or any later one is lower.
falls as (
    select
        participant_id,
        wave
        {%- for name in rising %}
        {{- rule_comment(plan, 'checks.' ~ plan.cells[name].never_decreases) }}
        {%- if plan.cells[name].falls %}
        , {{ unordered_fall(plan.cells[name]) }} as {{ col(name, 'fell_by') }}
        {%- else %}
        , case
            when {{ col(name) }} < max({{ col(name) }}) over so_far or {{ col(name) }} > min({{ col(name) }}) over from_here
                then {{ text(plan.cells[name].never_decreases) }}
        end as {{ col(name, 'fell_by') }}
        {%- endif %}
        {%- endfor %}
    from {{ latest.step }}
    window
        so_far as (partition by participant_id order by wave_order),
        from_here as (partition by participant_id order by wave_order desc)
),

consistent_over_time as (
    select
        * {{ rewriting(rising) }}
        {{- withdrawn(rising, 'fell_by', 'inconsistent_over_time') }}
    from {{ latest.step }}
    inner join falls using (participant_id, wave)
)
{%- set latest.step = 'consistent_over_time' %}
{%- endif %}

select * from {{ latest.step }}
