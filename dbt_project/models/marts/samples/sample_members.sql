{%- set plan = get_plan() %}
{%- set conditions = plan.conditions.sql | list + plan.sample_conditions.sql | list %}
{%- set excluded = plan.samples | map(attribute='exclude') | sum(start=[]) %}
{%- set required = plan.samples | map(attribute='required') | sum(start=[]) | unique(case_sensitive=true) | list %}
{%- set is_used = {} %}
{%- for key in ['population', 'keeps_missing_outcomes', 'where', 'needs_block', 'needs_cluster', 'has_inputs'] %}
    {%- do is_used.update({key: plan.samples | selectattr(key) | list}) %}
{%- endfor -%}

-- One row is a sample, with what decides who is in it. raw.plan_fits says which fits share it.
with samples as (
    select * from {{ source('raw', 'plan_samples') }}
),

cleaned as (
    select * from {{ ref('int_measured') }}
),

outliers as (
    select * from {{ ref('int_outliers') }}
),

baseline as (
    select * from {{ ref('int_baseline') }}
),

-- The analyses' conditions are judged here, so that changing one cleans nothing again.
outcomes as (
    select
        participant_id,
        wave,
        arm,
        design_block,
        design_cluster,
        is_unreliable,
        is_late,
        {%- if is_used.where or is_used.has_inputs %}
        list_where([{{ texts(conditions) }}], [
            {%- for number in conditions %}
            {{- rule_comment(plan, 'condition:' ~ number, 12) }}
            {{ col(number, 'where') if number in plan.conditions.sql else holds(plan.sample_conditions.sql[number]) }}
            {{- ',' if not loop.last }}
            {%- endfor %}
        ]) as conditions_met,
        {%- endif %}
        unnest([
            {%- for name in plan.outcomes %}
            macros.outcome({{ text(name) }}, {{ col(name) }}, {{ col(name, 'status') }}){{ ',' if not loop.last }}
            {%- else %}
            macros.outcome('', 0, '')
            {%- endfor %}
        ]) as ":outcome"
    from {{ with_other_waves('cleaned', plan.sample_conditions) }}
    where wave in (select samples.wave from samples)
),
{%- if required %}

covariates as (
    select
        participant_id,
        unnest([
            {%- for name in required %}
            { 'variable': {{ text(name) }}, 'is_missing': {{ col(name) }} is null, 'flags': {{ col(name, 'flags') }} }
            {{- ',' if not loop.last }}
            {%- endfor %}
        ], recursive := true)
    from baseline
),

-- Who lacks a baseline value that a sample requires, or has one that it distrusts.
lacking as (
    select distinct needs.sample_id, covariates.participant_id
    from (select sample_id, exclude_baseline, unnest(required) as variable from samples) as needs
    inner join covariates on needs.variable = covariates.variable
    where covariates.is_missing or list_has_any(covariates.flags, needs.exclude_baseline)
),
{%- endif %}

-- `fault` is why a sample cannot use a participant's outcome.
candidates as (
    select
        outcomes.* exclude (wave),
        samples.*,
        case
            when ":outcome"['status'] = 'not_applicable' then 'not_applicable'
            when ":outcome"['value'] is null then 'no_outcome'
            {%- for flag in ['unreliable', 'late'] if flag in excluded %}
            {{- rule_comment(plan, 'exclude:' ~ flag, 12) }}
            when list_contains(samples.excluded, '{{ flag }}') and outcomes.is_{{ flag }} then '{{ flag }}'
            {%- endfor %}
            {%- if 'outlier' in excluded %}
            {{- rule_comment(plan, 'exclude:outlier', 12) }}
            when list_contains(samples.excluded, 'outlier') and list_has_any(outliers.outliers, samples.outlier_flags)
                then 'outlier'
            {%- endif %}
        end as fault
    from outcomes
    inner join samples on outcomes.wave = samples.wave and ":outcome"['outcome'] = samples.outcome
    {%- if 'outlier' in excluded %}
    left join outliers on outcomes.participant_id = outliers.participant_id and outcomes.wave = outliers.wave
    {%- endif %}
)

-- The first reason that applies is given.
select
    candidates.sample_id,
    candidates.participant_id,
    candidates.arm,
    case when fault is null then ":outcome"['value'] end as outcome_value,
    ":outcome"['status'] <> 'not_applicable' as is_applicable,
    case
        {%- if is_used.population %}
        {{- rule_comment(plan, 'population') }}
        when population is not null and not list_contains(people.populations, population) then 'population'
        {%- endif %}
        {%- if is_used.keeps_missing_outcomes %}
        -- Bounds, response weights and principal strata also look at those with no outcome, unless it
        -- never applied to them.
        when fault = 'not_applicable' and not is_conditional then fault
        when fault is not null and not keeps_missing_outcomes then fault
        {%- else %}
        when fault is not null then fault  -- noqa: ST02
        {%- endif %}
        {%- if is_used.where %}
        when where_condition is not null and not list_contains(conditions_met, where_condition) then 'where'
        {%- endif %}
        {%- if is_used.needs_block %}
        when needs_block and design_block is null then 'no_block'
        {%- endif %}
        {%- if is_used.needs_cluster %}
        when needs_cluster and design_cluster is null then 'no_cluster'
        {%- endif %}
        {%- if is_used.has_inputs %}
        when input_condition is not null and not list_contains(conditions_met, input_condition) then 'missing_input'
        {%- endif %}
        {%- if required %}
        {{- rule_comment(plan, 'missing_covariates') }}
        when lacking.sample_id is not null then 'missing_covariate'
        {%- endif %}
    end as left_out
from candidates
{%- if is_used.population %}
inner join (select participant_id, ":populations" as populations from baseline) as people
    on candidates.participant_id = people.participant_id
{%- endif %}
{%- if required %}
left join lacking on candidates.sample_id = lacking.sample_id and candidates.participant_id = lacking.participant_id
{%- endif %}
order by candidates.sample_id, candidates.participant_id
