{{ config(schema='intermediate', materialized='table') }}
{%- set plan = get_plan() %}
{%- set models = {} %}
{%- for model in plan_models('measures') %}{% do models.update({model: ref(model)}) %}{% endfor %}

-- The measures that come from the study's own models, for each participant and wave.
select
    cleaned.participant_id,
    cleaned.wave
    {%- for name, model in (plan.own_measures or {}).items() %}
    , {{ col(model, 'own') }}.{{ col(name) }} as {{ col(name, 'own') }}
    {%- endfor %}
from {{ ref('cleaned') }} as cleaned
{%- for model, relation in models.items() if execute %}
{%- set has_wave = check_own_model(model, relation, plan) %}
left join {{ relation }} as {{ col(model, 'own') }}
    on {{ same_key('cleaned', col(model, 'own'), has_wave) }}
{%- endfor %}
