-- Each person's longest run of days with 5,000 steps or more.
with days as (
    select
        participant_id,
        steps >= 5000 as is_active,
        -- It is the same throughout a run of days.
        logged_on - row_number() over (partition by participant_id, is_active order by logged_on)::integer as run
    from {{ ref('log_rows') }}
    where log = 'steps'
),

runs as (
    select participant_id, count(*) filter (where is_active) as days
    from days
    group by participant_id, is_active, run
)

select participant_id, max(days) as longest_streak
from runs
group by participant_id
