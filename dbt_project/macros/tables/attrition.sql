{#
    How many count towards an outcome's attrition, how many have it, and how many still may. Someone
    to whom it never applied was not lost, unless treatment could have decided that.
#}
{% macro outcome_tallies(outcomes) -%}
    unnest([
        {%- for name, is_conditional in outcomes.items() %}
        {
            'outcome': {{ text(name) }},
            'randomised': count(*) filter (
                where {{ is_conditional | lower }} or {{ col(name, 'status') }} <> 'not_applicable'
            ),
            'assessed': count({{ col(name) }}),
            'pending': count(*) filter (
                where ":is_pending" and {{ col(name) }} is null
                    and ({{ is_conditional | lower }} or {{ col(name, 'status') }} <> 'not_applicable')
            )
        },
        {%- endfor %}
        {
            'outcome': cast(null as varchar),
            'randomised': count(*),
            'assessed': count(*) filter (where is_assessed),
            'pending': count(*) filter (where ":is_pending")
        }
    ], recursive := true)
{%- endmacro %}


{# The cleaned rows, with whether the questionnaire may still come. #}
{% macro with_pending() -%}
    select
        measured.*,
        coalesce(follow_up.is_pending, false) as ":is_pending"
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
    {{ wwc_rating('boundaries.cautious_points') }} as wwc_cautious,
    {{ wwc_rating('boundaries.optimistic_points') }} as wwc_optimistic
from paired
-- The nearest whole percent, in integers so that a half always rounds up.
left join boundaries
    on
        (200 * paired.lost + paired.assessed + paired.lost) // nullif(2 * (paired.assessed + paired.lost), 0)
        = boundaries.overall_percent
order by {{ (['paired.row_order'] + keys) | join(', ') }}
{%- endmacro %}


{#
    `low` or `high` attrition by a WWC limit in percentage points. On the limit is low, and no limit
    is high. Counts are cross-multiplied so that rounding never decides.
#}
{% macro wwc_rating(limit) -%}
    case
        when known_treatment is null or known_control is null then null
        when 100 * abs(lost_treatment * known_control - lost_control * known_treatment)
            <= {{ limit }} * known_treatment * known_control then 'low'
        else 'high'
    end
{%- endmacro %}
