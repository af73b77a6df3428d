{{ config(materialized='view') }}

{%- set plan = get_plan() %}

with measured as (
    select * from {{ ref('int_measured') }}
),

listed as (
    select
        participant_id,
        wave,
        unnest([
            {%- for name, mode in plan.outliers.items() %}
            {
                'variable': {{ text(name) }},
                'value': cast({{ 'nullif(' ~ col(name) ~ ', 0)' if mode == 'nonzero' else col(name) }} as double)
            },
            {%- endfor %}
            { 'variable': '', 'value': cast(null as double) }
        ], recursive := true)
    from measured
)

select * from listed
where value is not null
