with roster as (
    select * from {{ ref('stg_roster') }}
    where participant_id is not null
),

declared_arms as (
    select * from {{ source('raw', 'plan_arms') }}
),

sources as (
    select * from {{ source('raw', 'plan_sources') }}
),

-- `Control` and `control` are one arm, spelt as in the plan, or else as in its first row.
spellings as (
    select
        lower(roster.arm) as folded,
        coalesce(any_value(declared_arms.arm), arg_min(roster.arm, roster.row_id)) as arm
    from roster
    left join declared_arms on lower(roster.arm) = lower(declared_arms.arm)
    group by lower(roster.arm)
),

ordered as (
    select
        roster.* exclude (arm),
        case when roster.has_arm_column then spellings.arm else 'all' end as arm,
        macros.row_rank(sources.duplicates, roster.completed_at, roster.row_id) as precedence,
        sources.duplicates = 'refuse' as refuses_duplicates
    from roster
    inner join sources on roster.source_id = sources.source_id
    left join spellings on lower(roster.arm) = spellings.folded
)

-- A long roster repeats a participant, and may fill a column on one of their rows only.
select
    participant_id,
    arg_min(arm, precedence) as arm,
    arg_min(design_block, precedence) as design_block,
    arg_min(design_cluster, precedence) as design_cluster,
    arg_min(design_enrolled, precedence) as design_enrolled,
    min(row_id) as roster_row_id,
    count(distinct arm) as n_arms,
    bool_or(refuses_duplicates) and greatest(
        count(distinct design_block), count(distinct design_cluster), count(distinct design_enrolled)
    ) > 1 as has_conflict
from ordered
group by participant_id
