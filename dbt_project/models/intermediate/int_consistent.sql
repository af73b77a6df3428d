{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set within_wave = {} %}
{%- set over_time = {} %}
{%- for name, cell in plan.cells.items() %}
    {%- if cell.inconsistent_rules %}{% do within_wave.update({name: broken_rule(cell)}) %}{% endif %}
    {%- if cell.never_decreases %}{% do over_time.update({name: 'falls.' ~ col(name, 'falls')}) %}{% endif %}
{%- endfor %}

with entered as (
    select * from {{ ref('int_coded') }}
),

-- Patterns are read before any rule withdraws or edits an answer. The picks have a step of their
-- own, because DuckDB works an alias out again wherever the same select names it.
picked as (
    select
        *
        {%- for name, pattern in (plan.patterns or {}).items() %}
        , {{ picked_options(pattern) }} as {{ col(name, 'picks') }}
        {%- endfor %}
    from entered
),

coded as (
    select
        * {{ rewriting(plan.not_on_form, ['status']) }}
        {%- for name, modes in (plan.not_on_form or {}).items() %}
        , case
            when {{ col(name, 'status') }} = 'nonresponse' and {{ col(plan.mode) }} in ({{ texts(modes) }})
                then 'not_on_form'
            else {{ col(name, 'status') }}
        end as {{ col(name, 'status') }}
        {%- endfor %}
        {%- for name, pattern in (plan.patterns or {}).items() %}
        , case
            {%- if pattern.waves %}
            when wave not in ({{ texts(pattern.waves) }}) then 'not_asked'
            {%- endif %}
            when is_assessed then 'observed'
            when wave_completed is not null then 'outside_window'
            else 'unit_nonresponse'
        end as {{ col(name, 'status') }}
        , case
            when {{ col(name, 'status') }} = 'observed' then {{ response_pattern(col(name, 'picks'), pattern) }}
        end as {{ col(name) }}
        {%- endfor %}
    from picked
),

-- Every rule sees the same values, so the order of the rules does not matter.
tested as (
    select
        coded.*
        {%- for rule, condition in plan.inconsistent.sql.items() %}
        , {{ holds(condition) }} as {{ col(rule, 'holds') }}
        {%- endfor %}
    from {{ with_other_waves('coded', plan.inconsistent) }}
),

consistent as (
    select {{ withdrawn('tested', within_wave, 'inconsistent', 'inconsistent_by') }}
    from tested
),

-- A value is part of a fall when any earlier one is higher or any later one is lower.
falls as (
    select
        participant_id,
        wave
        {%- for name in over_time %}
        , case
            when
                {{ col(name) }} < max({{ col(name) }}) over so_far
                or {{ col(name) }} > min({{ col(name) }}) over from_here
                then {{ text(plan.cells[name].never_decreases) }}
        end as {{ col(name, 'falls') }}
        {%- endfor %}
    from consistent
    window
        so_far as (partition by participant_id order by wave_order),
        from_here as (partition by participant_id order by wave_order desc)
)

select {{ withdrawn('consistent', over_time, 'inconsistent_over_time', 'fell_by') }}
from consistent
{%- if over_time %}
inner join falls on consistent.participant_id = falls.participant_id and consistent.wave = falls.wave
{%- endif %}
