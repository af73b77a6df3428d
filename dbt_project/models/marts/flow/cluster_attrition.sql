{%- set plan = get_plan() -%}

with cleaned as (
    {{ with_pending() }}
),

arms as (
    select * from {{ ref('arms') }}
),

boundaries as (
    select * from {{ ref('wwc_attrition_boundaries') }}
),

variables as (
    select * from {{ source('raw', 'plan_variables') }}
),

by_cluster as (
    select
        wave,
        wave_order,
        arm,
        {{ outcome_tallies(plan.outcomes if plan.has_clusters else {}) }}
    from cleaned
    where design_cluster is not null
    group by wave, wave_order, arm, design_cluster
),

-- A cluster is lost when nobody in it is assessed or pending. Its people are then not counted a second time.
by_arm as (
    select
        wave,
        wave_order,
        arm,
        outcome,
        unnest([  -- noqa: AL03
            {
                'unit': 'clusters',
                'randomised': count(*) filter (where by_cluster.randomised > 0),
                'assessed': count(*) filter (where by_cluster.assessed > 0),
                'pending': count(*) filter (where by_cluster.assessed = 0 and by_cluster.pending > 0)
            },
            {
                'unit': 'people',
                'randomised': cast(
                    sum(by_cluster.randomised) filter (where by_cluster.assessed + by_cluster.pending > 0) as bigint
                ),
                'assessed': cast(sum(by_cluster.assessed) as bigint),
                'pending': cast(sum(by_cluster.pending) as bigint)
            }
        ], recursive := true)
    from by_cluster
    group by wave, wave_order, arm, outcome
),

{{ rated_attrition(['unit']) }}
