{%- set plan = get_plan() %}

with analysis as (
    select * from {{ ref('analysis') }}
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
        count(*) as randomised,
        unnest([
            {%- for name in plan.outcomes %}
            { 'outcome': {{ text(name) }}, 'assessed': count({{ col(name) }}) },
            {%- endfor %}
            { 'outcome': cast(null as varchar), 'assessed': count(*) filter (where is_assessed) }
        ], recursive := true)
    from analysis
    group by wave, wave_order, arm
),

measured as (
    select
        by_arm.*,
        arms.is_control,
        arms.arm_order,
        variables.variable_order
    from by_arm
    inner join arms on by_arm.arm = arms.arm
    left join variables on by_arm.outcome = variables.variable
    where by_arm.outcome is null or list_contains(variables.waves, by_arm.wave)
),

paired as (
    select
        treatment.wave,
        treatment.outcome,
        treatment.arm,
        treatment.randomised as randomised_treatment,
        treatment.assessed as assessed_treatment,
        treatment.randomised - treatment.assessed as lost_treatment,
        control.randomised as randomised_control,
        control.assessed as assessed_control,
        control.randomised - control.assessed as lost_control,
        treatment.randomised + coalesce(control.randomised, 0) as randomised,
        treatment.assessed + coalesce(control.assessed, 0) as assessed,
        [treatment.wave_order, coalesce(treatment.variable_order, 0), treatment.arm_order] as row_order
    from measured as treatment
    left join measured as control
        on
            treatment.wave = control.wave
            and treatment.outcome is not distinct from control.outcome
            and control.is_control
    where not treatment.is_control
)

select
    paired.* exclude (row_order),
    paired.randomised - paired.assessed as lost,
    (paired.randomised - paired.assessed) / paired.randomised as overall,
    abs(
        paired.lost_treatment / paired.randomised_treatment
        - paired.lost_control / paired.randomised_control
    ) as differential,
    {{ wwc_rating('boundaries.cautious_points') }} as wwc_cautious,
    {{ wwc_rating('boundaries.optimistic_points') }} as wwc_optimistic
from paired
-- The nearest whole percent, in integers so that a half always rounds up.
left join boundaries
    on
        (200 * (paired.randomised - paired.assessed) + paired.randomised) // (2 * paired.randomised)
        = boundaries.overall_percent
order by paired.row_order
