{%- set plan = get_plan() -%}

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
    {{ populations_of_row(plan) }} as ":populations"
    {%- for name, variable in plan.baseline_variables.items() %}
    , {{ col(name) }}
    {%- if variable.outlier_flags %}
    , [
        {%- if variable.is_asked %}
        if(is_unreliable, 'unreliable', null),
        {%- endif %}
        if(list_has_any(":outliers", [{{ texts(variable.outlier_flags) }}]), 'outlier', null)
    ] as {{ col(name, 'flags') }}
    {%- elif variable.is_asked %}
    , [if(is_unreliable, 'unreliable', null)] as {{ col(name, 'flags') }}
    {%- else %}
    , cast([] as varchar[]) as {{ col(name, 'flags') }}
    {%- endif %}
    {%- endfor %}
from baseline
