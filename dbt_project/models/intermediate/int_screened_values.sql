{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set flat = plan.outliers.items() | selectattr(1, '==', 'nonzero_if_no_spread') | map('first') | list -%}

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
{%- if flat %}
-- Both fourths are zero when too few values lie on either side of it to reach their depth.
qualify
    value <> 0
    or variable not in ({{ texts(flat, 4) }})
    or greatest(
        count(*) filter (where value > 0) over (partition by variable, wave),
        count(*) filter (where value < 0) over (partition by variable, wave)
    ) >= floor((floor((count(*) over (partition by variable, wave) + 1) / 2) + 1) / 2)
{%- endif %}
