{{ config(materialized='view') -}}

with measured as (
    select * from {{ ref('int_measured') }}
),

-- The questionnaire itself is the variable with no name.
listed as (
    select
        participant_id,
        wave,
        wave_order,
        arm,
        unnest([
            {%- for name in get_plan().patterned or [] %}
            { 'variable': {{ text(name) }}, 'position': {{ loop.index }}, 'status': {{ col(name, 'status') }} },
            {%- endfor %}
            { 'variable': cast(null as varchar), 'position': 0, 'status': if(is_assessed, 'observed', 'none') }
        ], recursive := true)
    from measured
),

cells as (
    select *, status not in ('observed', 'edited', 'not_applicable') as is_missing
    from listed
    where status <> 'not_asked'
),

patterns as (
    select
        variable,
        cast(null as varchar) as wave,
        arm,
        string_agg(if(is_missing, '.', 'X'), '' order by wave_order) as pattern,
        string_agg(wave, ', ' order by wave_order) filter (where is_missing) as missing,
        not contains(pattern, '.X') as is_monotone
    from cells
    group by participant_id, arm, variable
    union all
    select
        cast(null as varchar) as variable,
        wave,
        arm,
        string_agg(if(is_missing, '.', 'X'), '' order by position) as pattern,
        string_agg(cells.variable, ', ' order by position) filter (where is_missing) as missing,
        cast(null as boolean) as is_monotone
    from cells
    where position > 0
    group by participant_id, arm, wave
),

counted as (
    select variable, wave, arm, pattern, missing, is_monotone, count(*) as n
    from patterns
    group by variable, wave, pattern, missing, is_monotone, rollup (arm)
)

select *, n / sum(n) over (partition by variable, wave, arm) as share
from counted
order by wave asc nulls first, variable asc nulls first, arm asc nulls first, pattern desc
