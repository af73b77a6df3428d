{{ config(schema='intermediate', materialized='view') }}
{%- set plan = get_plan() %}

-- marts.analysis before its measures, for a study's own models to read.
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
    is_late
    {%- set built_later = plan.measure_rounds | map(attribute='sql') | map('list') | sum(start=[]) %}
    {%- for name in plan.cells | list + plan.measures | reject('in', built_later) | list %}
    , {{ col(name) }}
    {%- endfor %}
from {{ ref('int_edited') }}
