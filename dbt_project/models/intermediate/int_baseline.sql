{%- set plan = get_plan() %}

with measured as (
    select * from {{ ref('int_measured') }}
),

outliers as (
    select * from {{ ref('int_outliers') }}
),

baseline as (
    select
        measured.*,
        outliers.outliers as ":outliers"
    from measured
    left join outliers
        on measured.participant_id = outliers.participant_id and measured.wave = outliers.wave
    where measured.wave_order = 1
)

select
    participant_id,
    arm,
    design_block,
    design_cluster,
    list_filter(cast([
        {%- for name, number in (plan.populations or {}).items() %}
        case when {{ col(number, 'where') }} then {{ text(name) }} end{{ ',' if not loop.last }}
        {%- endfor %}
    ] as varchar[]), lambda name: name is not null) as ":populations"
    {%- for name, variable in plan.baseline_variables.items() %}
    , {{ col(name) }}
    , [
        case when is_unreliable and {{ variable.is_asked | lower }} then 'unreliable' end,
        case when {{ has_outlier(variable.outlier_flags) }} then 'outlier' end
    ] as {{ col(name, 'flags') }}
    {%- endfor %}
from baseline
