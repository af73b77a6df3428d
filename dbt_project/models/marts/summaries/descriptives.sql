{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set described = plan.described or {} -%}

with measured as (
    select * from {{ ref('int_measured') }}
),

variables as (
    select * from {{ source('raw', 'plan_variables') }}
),

memberships as (
    select participant_id, unnest({{ everyone_and_populations(plan) }}) as population
    from measured
    where wave_order = 1
),

listed as (
    select
        participant_id,
        wave,
        wave_order,
        arm,
        unnest([
            {%- for name, variable in described.items() %}
            {{ described_cell(name, variable) }}{{ ',' if not loop.last }}
            {%- else %}
            macros.described('', 'not_asked')
            {%- endfor %}
        ], recursive := true)
    from measured
),

-- Each value counts in its own arm, and in all arms together.
cells as (
    select
        memberships.population,
        listed.variable,
        case when variables.kind <> 'attribute' then listed.wave end as wave,
        unnest([listed.arm, null]) as arm,
        listed.wave_order,
        variables.variable_order,
        listed.status,
        listed.number,
        listed.levels
    from listed
    inner join variables on listed.variable = variables.variable
    inner join memberships on listed.participant_id = memberships.participant_id
    where listed.status <> 'not_asked' and (variables.kind <> 'attribute' or listed.wave_order = 1)
),

summaries as (
    select
        population,
        variable,
        wave,
        arm,
        wave_order,
        variable_order,
        count(*) filter (where status in ('observed', 'edited')) as n,
        count(*) filter (where status not in ('observed', 'edited', 'not_applicable')) as n_missing,
        count(*) filter (where status = 'not_applicable') as n_not_applicable,
        avg(number) as mean,
        stddev_samp(number) as sd,
        min(number) as minimum,
        macros.percentile(number, 0.25) as lower_quartile,
        median(number) as median,
        macros.percentile(number, 0.75) as upper_quartile,
        max(number) as maximum,
        flatten(list(levels)) as given
    from cells
    group by all
),

-- Every declared code has a row, even when nobody gave it.
codes (variable, level, level_label, level_order) as (
    values
    {%- for name, variable in described.items() %}
    {%- for code, label in variable.codes.items() %}
    ({{ text(name) }}, {{ text(code) }}, {{ text(label) }}, {{ loop.index }}),
    {%- endfor %}
    {%- endfor %}
    ('', '', '', 0)
),

all_levels as (
    select variable, level from codes
    union distinct
    select variable, unnest(list_distinct(given)) as level from summaries
),

frequencies as (
    select
        summaries.population,
        summaries.variable,
        summaries.wave,
        summaries.arm,
        summaries.wave_order,
        summaries.variable_order,
        all_levels.level,
        codes.level_label,
        codes.level_order,
        len(list_filter(summaries.given, lambda code: code = all_levels.level)) as n_at_level,
        summaries.n
    from summaries
    inner join all_levels on summaries.variable = all_levels.variable
    left join codes on all_levels.variable = codes.variable and all_levels.level = codes.level
),

stacked as (
    select * exclude (given) from summaries
    union all by name
    select *, n_at_level / nullif(n, 0) as share from frequencies
)

select * exclude (wave_order, variable_order, level_order)
from stacked
order by population nulls first, variable_order, wave_order, arm nulls first, level is not null, level_order, level
