{%- set plan = get_plan() %}

with measured as (
    select * from {{ ref('int_measured') }}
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
        cast(null as varchar) as left_out
    where false
    {%- for wave, samples in plan.samples | groupby('wave', case_sensitive=true) %}
    union all
    select
        flagged.participant_id,
        flagged.arm,
        unnest([
            {%- for sample in samples %}
            {%- set distrusted = 'cast([' ~ texts(sample.exclude_baseline) ~ '] as varchar[])' %}
            {
                'sample_id': {{ sample.id }},
                'outcome_value': cast(flagged.{{ col(sample.outcome) }} as double),
                'left_out': case
                    when flagged.{{ col(sample.outcome) }} is null then 'no_outcome'
                    {%- if 'unreliable' in sample.exclude %}
                    when flagged.is_unreliable then 'unreliable'
                    {%- endif %}
                    {%- if 'late' in sample.exclude %}
                    when flagged.is_late then 'late'
                    {%- endif %}
                    {%- if 'outlier' in sample.exclude %}
                    when {{ has_outlier(sample.outlier_flags) }} then 'outlier'
                    {%- endif %}
                    {%- if sample.condition %}
                    when not flagged.{{ col(sample.condition, 'where') }} then 'where'
                    {%- endif %}
                    {%- if sample.needs_block %}
                    when flagged.design_block is null then 'no_block'
                    {%- endif %}
                    {%- if sample.needs_cluster %}
                    when flagged.design_cluster is null then 'no_cluster'
                    {%- endif %}
                    {%- for name in sample.required %}
                    when {{ trusted(name, distrusted) }} is null then 'missing_covariate'
                    {%- endfor %}
                end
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
    left_out
from judged
order by sample_id, participant_id
