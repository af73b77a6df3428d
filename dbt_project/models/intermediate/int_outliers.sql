with screened as (
    select * from {{ ref('int_screened_values') }}
),

fences as (
    select * from {{ ref('outlier_fences') }}
)

select
    screened.participant_id,
    screened.wave,
    list(screened.variable order by screened.variable) as outliers
from screened
inner join fences on screened.variable = fences.variable and screened.wave = fences.wave
where {{ is_beyond_fences('screened.value') }}
group by screened.participant_id, screened.wave
