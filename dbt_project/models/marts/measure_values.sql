{{ config(materialized='view') }}

{%- set plan = get_plan() %}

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
            {
                'measure': {{ text(name) }},
                'value': {{ as_text('measured.' ~ col(name), measure.sql_type) }},
                'status': measured.{{ col(name, 'status') }}
            },
            {%- endfor %}
            { 'measure': '', 'value': '', 'status': 'not_asked' }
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
