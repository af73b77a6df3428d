{%- set plan = get_plan() %}
{%- set names = plan.cells | list + plan.measures | list -%}

with measured as (
    select * from {{ ref('int_measured') }}
),

variables as (
    select
        unnest([{{ texts(names + [''], 8) }}]) as variable,
        unnest(range({{ names | length + 1 }})) as position
),

batches as (
    select
        wave,
        arm,
        is_assessed,
        ":files" as files,
        hash(wave, arm, is_assessed, ":files") as batch,
        count(*) as size
    from measured
    group by all
),

-- An aggregate per variable would be shorter, but takes minutes with a few hundred variables.
listed as (
    select
        hash(wave, arm, is_assessed, ":files") as batch,
        unnest(range({{ names | length + 1 }})) as position,
        unnest([
            {%- for name in names %}
            {{ col(name, 'status') }},
            {%- endfor %}
            'not_asked'
        ]) as status
    from measured
),

-- Most cells are observed, so only the others are counted, and the rest follows.
others as (
    select batch, position, status, count(*) as n
    from listed
    where status <> 'observed'
    group by all
),

counted as (
    select * from others
    union all
    select
        batches.batch,
        variables.position,
        'observed' as status,
        cast(any_value(size) - coalesce(sum(n), 0) as bigint) as n
    from batches
    cross join variables
    left join others on batches.batch = others.batch and variables.position = others.position
    group by batches.batch, variables.position
)

select wave, arm, is_assessed, files, variable, status, n
from counted
inner join batches on counted.batch = batches.batch
inner join variables on counted.position = variables.position
where status <> 'not_asked' and n > 0
