{{ config(materialized='view') -}}

with follow_up as (
    select * from {{ ref('follow_up') }}
)

select
    wave,
    arm,
    site,
    as_of,
    count(*) as randomised,
    {%- for status in ['completed', 'outside_window', 'missed', 'overdue', 'due', 'not_yet_due', 'no_export'] %}
    count(*) filter (where status = '{{ status }}') as {{ status }},
    {%- endfor %}
    completed / nullif(randomised - not_yet_due - no_export, 0) as response_rate
from follow_up
group by wave, wave_order, arm, site, as_of
order by wave_order, arm, site
