{# The tallies of each outcome, and of the questionnaire, whose `outcome` is NULL. #}
{% macro outcome_tallies(outcomes) -%}
        unnest([
            {%- for name, is_conditional in outcomes.items() %}
            macros.tally({{ text(name) }}, {{ col(name) }}, {{ col(name, 'status') }}, ":is_pending"
                {{- ', is_conditional := true' if is_conditional }}),
            {%- endfor %}
            macros.tally(cast(null as varchar), nullif(is_assessed, false), 'observed', ":is_pending")
        ], recursive := true)
{%- endmacro %}


{# The cleaned rows, with whether the questionnaire may still come. It may for those who enrol after the as-of date. #}
{% macro with_pending() -%}
    select
        measured.*,
        coalesce(
            follow_up.is_pending,
            {{ has_questionnaire('measured.wave') }} and not measured.is_assessed and measured.wave_completed is null
        ) as ":is_pending"
    from {{ ref('int_measured') }} as measured
    left join {{ ref('follow_up') }} as follow_up
        on measured.participant_id = follow_up.participant_id and measured.wave = follow_up.wave
{%- endmacro %}


{#
    Takes each treatment arm of `by_arm` with control, and rates the loss by the WWC's boundaries.
    Shares are of those who are not pending.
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
    where
        by_arm.randomised > 0
        and if(by_arm.outcome is null, {{ has_questionnaire('by_arm.wave') }}, list_contains(variables.waves, by_arm.wave))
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
        treatment.randomised - treatment.assessed - treatment.pending as lost_treatment,
        treatment.pending as pending_treatment,
        control.randomised as randomised_control,
        control.assessed as assessed_control,
        control.randomised - control.assessed - control.pending as lost_control,
        control.pending as pending_control,
        treatment.randomised + coalesce(control.randomised, 0) as randomised,
        treatment.assessed + coalesce(control.assessed, 0) as assessed,
        treatment.pending + coalesce(control.pending, 0) as pending,
        lost_treatment + coalesce(lost_control, 0) as lost,
        nullif(treatment.randomised - treatment.pending, 0) as known_treatment,
        nullif(control.randomised - control.pending, 0) as known_control,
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
    paired.* exclude (row_order, known_treatment, known_control),
    paired.lost / nullif(paired.assessed + paired.lost, 0) as overall,
    abs(
        paired.lost_treatment / paired.known_treatment
        - paired.lost_control / paired.known_control
    ) as differential,
    macros.wwc_rating(
        lost_treatment, known_treatment, lost_control, known_control, boundaries.cautious_points
    ) as wwc_cautious,
    macros.wwc_rating(
        lost_treatment, known_treatment, lost_control, known_control, boundaries.optimistic_points
    ) as wwc_optimistic
from paired
-- The nearest whole percent, in integers so that a half always rounds up.
left join boundaries
    on
        (200 * paired.lost + paired.assessed + paired.lost) // nullif(2 * (paired.assessed + paired.lost), 0)
        = boundaries.overall_percent
order by {{ (['paired.row_order'] + keys) | join(', ') }}
{%- endmacro %}
