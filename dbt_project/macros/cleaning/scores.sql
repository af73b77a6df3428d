{#
    The CTEs that give the factor or IRT scores of everyone whom a measure is about, as "name:scores",
    one per factor. The model is fitted on the waves in `fitted_on`, and is kept on one row as
    "name:model". `score_scale` comes from scores_plugin.py.
#}
{% macro model_scores(name, measure, relation) -%}
{{ col(name, 'answers') }} as (
    select
        participant_id,
        wave,
        {{ ruled_out(measure) or 'null' }} as ":ruled_out",
        {{ item_scores(measure) }} as item_scores
    from {{ relation }}
),

{{ col(name, 'fitted') }} as materialized (
    select
        list(participant_id order by participant_id, wave) as participants,
        list(wave order by participant_id, wave) as waves,
        score_scale(
            {{ text(tojson(measure.scoring)) }},
            list(item_scores order by participant_id, wave),
            list(wave in ({{ texts(measure.fitted_on) }}) order by participant_id, wave)
        ) as fit
    from {{ col(name, 'answers') }}
    where ":ruled_out" is null
),

{{ col(name, 'scored') }} as (
    select
        unnest(participants) as participant_id,
        unnest(waves) as wave,
        unnest(fit.scores) as {{ col(name, 'scores') }},
        unnest([fit.model]) as {{ col(name, 'model') }}
    from {{ col(name, 'fitted') }}
)
{%- endmacro %}
