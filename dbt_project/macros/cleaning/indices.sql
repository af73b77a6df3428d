{#
    The CTEs that give an index its standards at each wave: "name:means" and "name:sds" of its parts in
    the control arm, and their "name:weights". The weights are NULL when the index cannot be made.
    `inverse_covariance_weights` comes from scores_plugin.py. Sums are ordered, so that they repeat exactly.
#}
{% macro index_standards(name, measure, relation) -%}
{%- set control = measure.standardised.control -%}
{{ col(name, 'answers') }} as (
    select
        participant_id,
        wave,
        arm,
        {{ item_scores(measure) }} as item_scores
    from {{ relation }}
    {%- if ruled_out(measure) %}
    where {{ ruled_out(measure) }} is null
    {%- endif %}
),

{{ col(name, 'moments') }} as (
    select
        wave,
        part,
        avg(item_scores[part] order by participant_id) as part_mean,
        case
            when min(item_scores[part]) < max(item_scores[part])
                then stddev_samp(item_scores[part] order by participant_id)
        end as part_sd
    from {{ col(name, 'answers') }}
    cross join generate_series(1, {{ measure.parts | length }}) as parts (part)
    {%- if control is not none %}
    where arm = {{ text(control) }}
    {%- endif %}
    group by wave, part
),

{{ col(name, 'standards') }} as (
    select
        wave,
        list(part_mean order by part) as {{ col(name, 'means') }},
        list(part_sd order by part) as {{ col(name, 'sds') }},
        count(part_sd) = count(*) as all_vary
    from {{ col(name, 'moments') }}
    group by wave
),

{{ col(name, 'weighted') }} as (
    select
        * exclude (all_vary),
        {%- if measure.standardised.is_weighted %}
        case when all_vary then (
            select inverse_covariance_weights(list(
                macros.standardised(item_scores, {{ col(name, 'means') }}, {{ col(name, 'sds') }})
                order by participant_id
            ))
            from {{ col(name, 'answers') }} as answers
            where answers.wave = standards.wave
        ) end as {{ col(name, 'weights') }}
        {%- else %}
        case when all_vary then repeat([1 / {{ measure.parts | length }}], {{ measure.parts | length }}) end as {{ col(name, 'weights') }}
        {%- endif %}
    from {{ col(name, 'standards') }} as standards
)
{%- endmacro %}


{# What a scale adds up: its items' scores, which an index first standardises. #}
{% macro scale_parts(name, measure) -%}
    {%- if measure.standardised -%}
        macros.standardised({{ item_scores(measure) }}, {{ col(name, 'means') }}, {{ col(name, 'sds') }})
    {%- else -%}
        {{ item_scores(measure) }}
    {%- endif -%}
{%- endmacro %}
