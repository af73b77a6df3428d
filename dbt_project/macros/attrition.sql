{#
    How many count towards an outcome's attrition, and how many have it. Someone to whom it never
    applied was not lost, unless treatment could have decided that.
#}
{% macro outcome_tallies(outcomes) -%}
    unnest([
        {%- for name, is_conditional in outcomes.items() %}
        {
            'outcome': {{ text(name) }},
            'randomised': count(*) filter (
                where {{ is_conditional | lower }} or {{ col(name, 'status') }} <> 'not_applicable'
            ),
            'assessed': count({{ col(name) }})
        },
        {%- endfor %}
        { 'outcome': cast(null as varchar), 'randomised': count(*), 'assessed': count(*) filter (where is_assessed) }
    ], recursive := true)
{%- endmacro %}


{#
    Takes each treatment arm of `by_arm` with control, and rates the loss by the WWC's boundaries.
    It ends a query that has the CTEs `by_arm`, `arms`, `variables` and `boundaries`.
#}
{% macro rated_attrition(keys=[]) -%}
measured as (
    select
        by_arm.*,
        arms.is_control,
        arms.arm_order,
        variables.variable_order
    from by_arm
    inner join arms on by_arm.arm = arms.arm
    left join variables on by_arm.outcome = variables.variable
    where by_arm.randomised > 0 and (by_arm.outcome is null or list_contains(variables.waves, by_arm.wave))
),

paired as (
    select
        treatment.wave,
        treatment.outcome,
        treatment.arm,
        {%- for name in keys %}
        treatment.{{ name }},
        {%- endfor %}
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
            {%- for name in keys %}
            and treatment.{{ name }} = control.{{ name }}
            {%- endfor %}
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
order by {{ (['paired.row_order'] + keys) | join(', ') }}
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
