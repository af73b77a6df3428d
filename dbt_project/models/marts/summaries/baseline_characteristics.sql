{{ config(materialized='view') -}}

with measured as (
    select * from {{ ref('int_measured') }}
    where wave_order = 1
),

cells as (
    select
        arm,
        unnest([
            {%- for name, variable in (get_plan().characteristics or {}).items() %}
            struct_insert({{ described_cell(name, variable) }}, variable_order := {{ loop.index }}),
            {%- endfor %}
            struct_insert(macros.described('', 'not_asked'), variable_order := 0)
        ], recursive := true)
    from measured
),

summaries as (
    select
        variable_order,
        variable,
        arm,
        count(*) as randomised,
        count(*) filter (where status in ('observed', 'edited')) as n,
        randomised - n as n_no_value,
        avg(number) as mean,
        stddev_samp(number) as sd,
        histogram(levels[1]) as frequencies
    from cells
    where variable_order > 0
    group by variable_order, variable, rollup (arm)
),

-- A level that anyone has gets a row in every arm.
levels as (
    select variable, unnest(list_prepend(null, map_keys(frequencies))) as level
    from summaries
    where arm is null
)

select
    summaries.* exclude (frequencies),
    levels.level,
    case when levels.level is not null then cast(coalesce(summaries.frequencies[levels.level], 0) as bigint) end
        as n_at_level,
    n_at_level / nullif(summaries.n, 0) as share
from summaries
inner join levels on summaries.variable = levels.variable
order by summaries.variable_order asc, summaries.arm asc nulls first, levels.level asc nulls first
