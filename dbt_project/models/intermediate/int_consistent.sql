{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set within_wave = {} %}
{%- set over_time = {} %}
{%- for name, cell in plan.cells.items() %}
    {%- if cell.inconsistent_rules %}{% do within_wave.update({name: broken_rule(cell)}) %}{% endif %}
    {%- if cell.never_decreases %}{% do over_time.update({name: 'falls.' ~ col(name, 'falls')}) %}{% endif %}
{%- endfor %}

with coded as (
    select * from {{ ref('int_coded') }}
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
