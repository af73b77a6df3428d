with counts as (
    select * from {{ ref('int_status_counts') }}
),

variables as (
    select * from {{ source('raw', 'plan_variables') }}
),

waves as (
    select * from {{ source('raw', 'plan_waves') }}
),

totals as (
    select
        counts.variable as item,
        variables.kind,
        case when variables.kind <> 'attribute' then counts.wave end as wave,
        counts.arm,
        counts.status,
        counts.status not in ('observed', 'edited') as is_missing,
        variables.variable_order,
        waves.wave_order,
        cast(sum(counts.n) as bigint) as n
    from counts
    inner join variables on counts.variable = variables.variable
    inner join waves on counts.wave = waves.wave
    where variables.kind <> 'attribute' or waves.wave_order = 1
    group by all
)

select
    * exclude (variable_order, wave_order),
    cast(sum(n) over (partition by item, wave, arm) as bigint) as randomised,
    n / sum(n) over (partition by item, wave, arm) as share
from totals
order by variable_order, wave_order, arm, status
