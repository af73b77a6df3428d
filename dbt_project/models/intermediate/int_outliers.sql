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
-- Strictly beyond. The margin keeps a decimal that lies on a fence from crossing it by rounding.
where
    greatest(fences.lower_fence - screened.value, screened.value - fences.upper_fence)
    > 1e-12 * greatest(abs(fences.lower_fence), abs(fences.upper_fence))
group by screened.participant_id, screened.wave
