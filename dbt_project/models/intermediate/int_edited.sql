{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set summaries = plan.summaries or {} %}
{%- set gates = plan.shown.sql if plan.shown else {} %}

with consistent as (
    select * from {{ ref('int_consistent') }}
),

log_rows as (
    select * from {{ ref('int_log_rows') }}
),

-- Only an answer that was given implies the next one, so these edits do not chain with each other.
implied as (
    select
        *
        {%- for name, rule in (plan.from_previous or {}).items() %}
        {%- set cell = plan.cells[name] %}
        , case
            when {{ col(name, 'status') }} <> 'nonresponse' then null
            {%- for answer, value in rule.edits.items() %}
            when {{ col(rule.previous) }} = {{ text(answer) }} then {{ stored(typed(text(value), cell), cell) }}
            {%- endfor %}
        end as {{ col(name, 'implied') }}
        {%- endfor %}
    from consistent
),

round_0 as (
    select
        * {{ rewriting(plan.from_previous) }}
        {%- for name in plan.from_previous or [] %}
        , coalesce({{ col(name, 'implied') }}, {{ col(name) }}) as {{ col(name) }}
        , if({{ col(name, 'implied') }} is null, {{ col(name, 'status') }}, 'edited') as {{ col(name, 'status') }}
        {%- endfor %}
    from implied
)

{#- A round reads what earlier rounds filled in, which is how edits chain. #}
{%- for step in plan.edit_rounds %}
{%- set previous = 'round_' ~ loop.index0 %}

, round_{{ loop.index }} as (
    select
        {{ previous }}.* {{ rewriting(step.sql) }}
        {%- for name, condition in step.sql.items() %}
        {%- set cell = plan.cells[name] %}
        {%- set is_edited = col(name, 'status') ~ " = 'nonresponse' and " ~ holds(condition) %}
        , case
            when {{ is_edited }} then {{ stored(typed(text(cell.skip_value), cell), cell) }}
            else {{ col(name) }}
        end as {{ col(name) }}
        , case
            when {{ is_edited }} then 'edited' else {{ col(name, 'status') }}
        end as {{ col(name, 'status') }}
        {%- endfor %}
    from {{ with_other_waves(previous, step) }}
)
{%- endfor %}

{%- set edited = 'round_' ~ plan.edit_rounds | length %}

, shown as (
    select
        {{ edited }}.* {{ rewriting(gates, ['status']) }}
        {%- for name, condition in gates.items() %}
        , case
            when {{ col(name, 'status') }} = 'nonresponse' and not cast({{ condition }} as boolean)
                then 'not_applicable'
            else {{ col(name, 'status') }}
        end as {{ col(name, 'status') }}
        {%- endfor %}
    from {{ with_other_waves(edited, plan.shown or {}) }}
)
{%- if summaries %}

, visits as (
    select
        participant_id,
        wave,
        wave_completed,
        list(wave) over so_far as waves_so_far,
        max(wave_completed) over (so_far rows between unbounded preceding and 1 preceding) as last_completed
    from consistent
    window so_far as (partition by participant_id order by wave_order)
)
{%- endif %}
{%- for name, summary in summaries.items() %}

, summary_{{ loop.index }} as (
    select
        visits.participant_id,
        visits.wave,
        {{ summary_status(summary) }} as {{ col(name, 'status') }},
        case when {{ col(name, 'status') }} = 'observed' then {{ summarised(summary) }} end as {{ col(name) }}
    from visits
    left join {{ summary_rows(summary) }} as used on visits.participant_id = used.participant_id and {{ in_span(summary) }}
    group by visits.participant_id, visits.wave
)
{%- endfor %}

select *
from shown
{%- for name in summaries %}
inner join summary_{{ loop.index }} using (participant_id, wave)
{%- endfor %}
