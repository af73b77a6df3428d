{%- set plan = get_plan() %}

with round_0 as (
    select * from {{ ref('int_edited') }}
)

{#-
    A round holds the measures whose inputs earlier rounds have built. Each of its steps is a select
    of its own, because DuckDB is slow to bind an alias and works it out again at every use.
#}
{%- for step in plan.measure_rounds %}
{%- set previous = 'round_' ~ loop.index0 %}
{%- set modelled = [] %}
{%- for name in step.sql if plan.measures[name].scoring %}
{%- do modelled.append(name) %}

, {{ col(name, 'scored') }} as (
    {{ model_scores(name, plan.measures[name], with_other_waves(previous, step)) }}
)
{%- endfor %}

, gathered_{{ loop.index }} as (
    select
        *
        {%- for name in step.sql %}
        {%- set measure = plan.measures[name] %}
        {%- if measure.scale %}
        , {{ item_scores(measure) }} as {{ col(name, 'parts') }}
        {%- endif %}
        , {{ ruled_out(measure) }} as {{ col(name, 'ruled_out') }}
        {%- endfor %}
    from {{ with_other_waves(previous, step) }}
    {%- for name in modelled %}
    left join {{ col(name, 'scored') }} using (participant_id, wave)
    {%- endfor %}
)

, computed_{{ loop.index }} as (
    select
        *
        {%- for name, sql in step.sql.items() %}
        , {{ computed(name, plan.measures[name], sql) }} as {{ col(name, 'computed') }}
        {%- endfor %}
    from gathered_{{ loop.index }}
)

, judged_{{ loop.index }} as (
    select
        *
        {%- for name in step.sql %}
        , {{ measure_status(name, plan.measures[name]) }} as {{ col(name, 'status') }}
        {%- endfor %}
    from computed_{{ loop.index }}
)

, round_{{ loop.index }} as (
    select
        * {{ without_other_waves(step) }}
        {%- for name in step.sql %}
        , case
            when {{ col(name, 'status') }} = 'observed'
                then cast({{ col(name, 'computed') }} as {{ plan.measures[name].sql_type }})
        end as {{ col(name) }}
        {%- endfor %}
    from judged_{{ loop.index }}
)
{%- endfor %}
{%- set measured = 'round_' ~ plan.measure_rounds | length %}

, flagged as (
    select
        {{ measured }}.*,
        list_filter(cast([
            {%- for rule, condition in plan.unreliable.sql.items() %}
            case when is_assessed and {{ holds(condition) }} then {{ text(rule) }} end{{ ',' if not loop.last }}
            {%- endfor %}
        ] as varchar[]), lambda rule: rule is not null) as ":unreliable_by",
        len(":unreliable_by") > 0 as is_unreliable
    from {{ with_other_waves(measured, plan.unreliable) }}
)

select
    flagged.*
    {%- for number, condition in plan.conditions.sql.items() %}
    , {{ holds(condition) }} as {{ col(number, 'where') }}
    {%- endfor %}
from {{ with_other_waves('flagged', plan.conditions) }}
