with screened as (
    select * from {{ ref('int_screened_values') }}
),

sorted as (
    select
        variable,
        wave,
        count(*) as n,
        list(value order by value) as ascending
    from screened
    group by variable, wave
),

-- Tukey's letter values: the fourths lie half as deep as the median, counted from each end.
depths as (
    select
        *,
        (floor((n + 1) / 2) + 1) / 2 as depth,
        cast(floor(depth) as bigint) as shallow,
        cast(ceil(depth) as bigint) as deep
    from sorted
),

fourths as (
    select
        variable,
        wave,
        n,
        ascending,
        (ascending[shallow] + ascending[deep]) / 2 as lower_fourth,
        (ascending[-shallow] + ascending[-deep]) / 2 as upper_fourth
    from depths
)

select
    * exclude (ascending),
    lower_fourth - 3 * (upper_fourth - lower_fourth) as lower_fence,
    upper_fourth + 3 * (upper_fourth - lower_fourth) as upper_fence,
    len(list_filter(ascending, lambda x: {{ is_beyond_fences('x') }})) as n_flagged
from fourths
