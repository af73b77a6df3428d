{%- set plan = get_plan() %}

with round_0 as (
    select * from {{ ref('int_edited') }}
)

{#- A round holds the measures whose inputs earlier rounds have built. #}
{%- for step in plan.measure_rounds %}
{%- set previous = 'round_' ~ loop.index0 %}
{%- set modelled = [] %}
{%- for name in step.sql if plan.measures[name].scoring %}
{%- do modelled.append(name) %}

, {{ col(name, 'scored') }} as (
    {{ model_scores(name, plan.measures[name], with_other_waves(previous, step)) }}
)
{%- endfor %}

, round_{{ loop.index }} as (
    select
        {{ previous }}.*
        {%- for name, sql in step.sql.items() %}
        {%- set measure = plan.measures[name] %}
        {%- if measure.scoring %}
        , {{ col(name, 'scores') }}
        , {{ col(name, 'model') }}
        {%- endif %}
        {%- if measure.scale %}
        , {{ item_scores(measure) }} as {{ col(name, 'parts') }}
        {%- endif %}
        , {{ ruled_out(measure) }} as {{ col(name, 'ruled_out') }}
        , {{ computed(name, measure, sql) }} as {{ col(name, 'computed') }}
        , {{ measure_status(name, measure) }} as {{ col(name, 'status') }}
        , case
            when {{ col(name, 'status') }} = 'observed'
                then cast({{ col(name, 'computed') }} as {{ measure.sql_type }})
        end as {{ col(name) }}
        {%- endfor %}
    from {{ with_other_waves(previous, step) }}
    {%- for name in modelled %}
    left join {{ col(name, 'scored') }} using (participant_id, wave)
    {%- endfor %}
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
