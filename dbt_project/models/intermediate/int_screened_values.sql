{{ config(materialized='view') }}

{%- set plan = get_plan() -%}

with measured as (
    select * from {{ ref('int_measured') }}
),

listed as (
    select
        participant_id,
        wave,
        unnest([
            {%- for name, mode in plan.outliers.items() %}
            {%- set value = 'nullif(' ~ col(name) ~ ', 0)' if mode == 'nonzero' else col(name) %}
            {{- rule_comment(plan, 'outliers:' ~ name, 12) }}
            { 'variable': {{ text(name) }}, 'value': cast({{ value }} as double) }{{ ',' if not loop.last }}
            {%- else %}
            { 'variable': '', 'value': cast(null as double) }
            {%- endfor %}
        ], recursive := true)
    from measured
)

select * from listed
where value is not null
