{%- set plan = get_plan() %}

with cleaned as (
    select * from {{ ref('int_measured') }}
),

-- The analyses' conditions are judged here, so that changing one cleans nothing again.
measured as (
    select
        cleaned.*
        {%- for number, condition in plan.sample_conditions.sql.items() %}
        , {{ holds(condition) }} as {{ col(number, 'where') }}
        {%- endfor %}
    from {{ with_other_waves('cleaned', plan.sample_conditions) }}
),

outliers as (
    select * from {{ ref('int_outliers') }}
),

baseline as (
    select * from {{ ref('int_baseline') }}
),

flagged as (
    select
        measured.*,
        outliers.outliers as ":outliers"
    from measured
    left join outliers
        on measured.participant_id = outliers.participant_id and measured.wave = outliers.wave
),

-- One scan per wave judges all of that wave's samples. The first reason that applies is given.
judged as (
    select
        cast(null as varchar) as participant_id,
        cast(null as varchar) as arm,
        cast(null as integer) as sample_id,
        cast(null as double) as outcome_value,
        cast(null as boolean) as is_applicable,
        cast(null as varchar) as left_out
    where false
    {%- for wave, samples in plan.samples | groupby('wave', case_sensitive=true) %}
    union all
    select
        flagged.participant_id,
        flagged.arm,
        unnest([
            {%- for sample in samples %}
            {
                'sample_id': {{ sample.id }},
                'outcome_value': case
                    when {{ outcome_fault(sample) }} is null then cast(flagged.{{ col(sample.outcome) }} as double)
                end,
                'is_applicable': flagged.{{ col(sample.outcome, 'status') }} <> 'not_applicable',
                'left_out': {{ left_out(sample, plan.outcomes[sample.outcome]) }}
            }{{ ',' if not loop.last }}
            {%- endfor %}
        ], recursive := true)
    from flagged
    inner join baseline on flagged.participant_id = baseline.participant_id
    where flagged.wave = {{ text(wave) }}
    {%- endfor %}
)

select
    sample_id,
    participant_id,
    arm,
    outcome_value,
    is_applicable,
    left_out
from judged
order by sample_id, participant_id
