{{ config(materialized='view') }}

{%- set plan = get_plan() %}

with round_0 as (
    select * from {{ ref('int_consistent') }}
)

{#- A round reads what earlier rounds filled in, which is how edits chain. #}
{%- for step in plan.edit_rounds %}
{%- set previous = 'round_' ~ loop.index0 %}

, round_{{ loop.index }} as (
    select
        {{ previous }}.* replace (
            {%- for name, condition in step.sql.items() %}
            {%- set cell = plan.cells[name] %}
            {%- set is_edited = col(name, 'status') ~ " = 'nonresponse' and " ~ holds(condition) %}
            case
                when {{ is_edited }} then {{ stored(typed(text(cell.skip_value), cell), cell) }}
                else {{ col(name) }}
            end as {{ col(name) }},
            case
                when {{ is_edited }} then 'edited' else {{ col(name, 'status') }}
            end as {{ col(name, 'status') }}{{ ',' if not loop.last }}
            {%- endfor %}
        )
    from {{ with_other_waves(previous, step) }}
)
{%- endfor %}

select * from round_{{ plan.edit_rounds | length }}
