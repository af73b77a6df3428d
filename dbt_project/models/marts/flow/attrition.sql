{%- set plan = get_plan() -%}

with cleaned as (
    {{ with_pending() }}
),

arms as (
    select * from {{ ref('arms') }}
),

boundaries as (
    select * from {{ ref('wwc_attrition_boundaries') }}
),

variables as (
    select * from {{ source('raw', 'plan_variables') }}
),

by_arm as (
    select
        wave,
        wave_order,
        arm,
        {{ outcome_tallies(plan.outcomes or {}) }}
    from cleaned
    group by wave, wave_order, arm
),

{{ rated_attrition() }}
