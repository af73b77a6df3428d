{{ config(materialized='view') }}

{%- set plan = get_plan() -%}

with members as (
    select * from {{ ref('sample_members') }}
    where left_out is null
),

baseline as (
    select * from {{ ref('int_baseline') }}
),

samples as (
    select * from {{ source('raw', 'plan_samples') }}
),

observed as (
    select
        members.sample_id,
        members.participant_id,
        members.arm,
        baseline.design_block,
        baseline.design_cluster,
        members.outcome_value,
        members.is_applicable,
        samples.fill as ":fill",
        samples.exclude_baseline as ":distrusted"
        {%- for name in plan.baseline_variables %}
        , macros.trusted(baseline.{{ col(name) }}, {{ col(name, 'flags') }}, ":distrusted") as {{ col(name, 'observed') }}
        {%- endfor %}
    from members
    inner join samples on members.sample_id = samples.sample_id
    inner join baseline on members.participant_id = baseline.participant_id
),

-- A number is filled with its sample's median or mean, or zero, and a category with its first level.
-- Beside the flag, the constant changes no effect.
constants as (
    select
        sample_id
        {%- for name, variable in plan.baseline_variables.items() %}
        {%- if variable.is_numeric and plan.has_medians %}
        , case
            {%- if variable.may_be_zero %}
            when any_value(":fill") = 'zero_if_binary' then 0
            {%- endif %}
            when any_value(":fill") in ('median'{{ ", 'by_type'" if variable.is_whole }}) then median({{ col(name, 'observed') }})
            else macros.exact_mean({{ col(name, 'observed') }})
        end as {{ col(name, 'constant') }}
        {%- elif variable.may_be_zero %}
        , if(any_value(":fill") = 'zero_if_binary', 0, macros.exact_mean({{ col(name, 'observed') }})) as {{ col(name, 'constant') }}
        {%- elif variable.is_numeric %}
        , macros.exact_mean({{ col(name, 'observed') }}) as {{ col(name, 'constant') }}
        {%- else %}
        , min({{ col(name, 'observed') }}) as {{ col(name, 'constant') }}
        {%- endif %}
        {%- endfor %}
    from observed
    group by sample_id
)

select
    observed.sample_id,
    observed.participant_id,
    observed.arm,
    observed.design_block,
    observed.design_cluster,
    observed.outcome_value,
    observed.is_applicable
    {%- for name in plan.baseline_variables %}
    , coalesce({{ col(name, 'observed') }}, {{ col(name, 'constant') }}) as {{ col(name ~ '_filled') }}
    , {{ col(name, 'observed') }} is null as {{ col(name ~ '_missing') }}
    {%- endfor %}
from observed
inner join constants on observed.sample_id = constants.sample_id
