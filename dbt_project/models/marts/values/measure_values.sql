{{ config(materialized='view') }}

{%- set plan = get_plan() -%}

with measured as (
    select * from {{ ref('int_measured') }}
),

outliers as (
    select * from {{ ref('int_outliers') }}
),

listed as (
    select
        measured.participant_id,
        measured.wave,
        measured.arm,
        outliers.outliers,
        unnest([
            {%- for name, measure in plan.measures.items() %}
            {%- set value = 'measured.' ~ col(name) %}
            macros.measure_cell({{ text(name) }}, {{ as_text(value, measure.sql_type) if measure.sql_type in ('DOUBLE', 'VARCHAR[]') else value }}, {{ col(name, 'status') }})
            {{- ',' if not loop.last }}
            {%- else %}
            macros.measure_cell('', '', 'not_asked')
            {%- endfor %}
        ], recursive := true)
    from measured
    left join outliers
        on measured.participant_id = outliers.participant_id and measured.wave = outliers.wave
)

select
    * exclude (outliers),
    coalesce(list_contains(outliers, measure), false) as is_outlier
from listed
where status <> 'not_asked'
