{%- set plan = get_plan() %}
{%- set names = plan.cells | list + plan.measures | list %}

with measured as (
    select * from {{ ref('int_measured') }}
),

-- An aggregate per variable would be shorter, but takes minutes with a few hundred variables.
listed as (
    select
        wave,
        arm,
        is_assessed,
        ":files" as files,
        unnest([{{ texts(names + ['']) }}]) as variable,
        unnest([
            {%- for name in names %}
            {{ col(name, 'status') }},
            {%- endfor %}
            'not_asked'
        ]) as status
    from measured
)

select wave, arm, is_assessed, files, variable, status, count(*) as n
from listed
where status <> 'not_asked'
group by all
