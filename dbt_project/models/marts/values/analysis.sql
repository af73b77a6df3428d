{%- set plan = get_plan() -%}

with measured as (
    select * from {{ ref('int_measured') }}
)

select
    participant_id,
    wave,
    wave_order,
    arm,
    design_block,
    design_cluster,
    design_enrolled,
    wave_completed,
    is_assessed,
    is_late,
    is_unreliable
    {%- for name in plan.cells | list + plan.measures | list %}
    , {{ col(name) }}
    {%- endfor %}
from measured
order by participant_id, wave_order
