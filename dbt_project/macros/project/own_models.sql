{# The study's own models that its plan names under `sources` or `measures`. They are known while dbt parses. #}
{% macro plan_models(kind) %}
    {{ return(study.named_by_plan()[kind] if study is defined and study.named_by_plan is defined else []) }}
{% endmacro %}


{# Intake has read these models' rows into `raw` already. This gives the lineage, and finds a cycle. #}
{% macro after_source_models() %}
    {%- for model in plan_models('sources') %}{% do ref(model) %}{% endfor -%}
{% endmacro %}


{% macro own_columns(relation) %}
    {{ return(run_query('select lower(column_name) from (describe ' ~ relation ~ ')').columns[0].values()) }}
{% endmacro %}


{% macro same_key(cleaned, own, has_wave) -%}
    {{ cleaned }}.participant_id = macros.as_key({{ own }}.participant_id::varchar)
    {%- if has_wave %} and lower({{ cleaned }}.wave) = lower(macros.as_key({{ own }}.wave::varchar)){% endif %}
{%- endmacro %}


{#
    Stops unless a model has its measures' columns, and one row for each key. Returns whether it has a wave.
    flows/dbt/failures.py shows what stands between the marks, so that must quote no answer.
#}
{% macro check_own_model(model, relation, plan) %}
    {%- set columns = own_columns(relation) -%}
    {%- for name, own in [('participant_id', model)] + plan.own_measures.items() | list if own == model and name | lower not in columns -%}
        {%- do exceptions.raise_compiler_error(
            '<plan>The model `' ~ model ~ '` has no column `' ~ name ~ '`. A measure with `model` is the column of '
            ~ 'its own name, beside `participant_id`. Add it to the model, or correct the plan.</plan>'
        ) -%}
    {%- endfor -%}
    {%- set key = ['participant_id', 'wave'] if 'wave' in columns else ['participant_id'] -%}
    {%- set query -%}
        select count(*) from (
            select 1 from {{ relation }}
            where macros.as_key(participant_id::varchar) is not null
            group by macros.as_key(participant_id::varchar){{ ', lower(macros.as_key(wave::varchar))' if 'wave' in key }}
            having count(*) > 1
        )
    {%- endset -%}
    {%- set doubled = query_with_functions(query)[0][0] -%}
    {%- if doubled -%}
        {%- do exceptions.raise_compiler_error(
            '<data>The model `' ~ model ~ '` has more than one row for ' ~ doubled ~ ' of its keys (`' ~ key | join('` and `')
            ~ '`). Make it give one, as with `group by`.</data>'
        ) -%}
    {%- endif -%}
    {{ return('wave' in key) }}
{% endmacro %}


{# The rows of a model of measures that join to nobody. It is the body of a test that only warns. #}
{% macro unmatched_rows(model) -%}
    {%- set relation = ref(model) -%}
    select 1 as unmatched from {{ relation }} as own
    anti join {{ ref('cleaned') }} as cleaned
        on {{ same_key('cleaned', 'own', execute and 'wave' in own_columns(relation)) }}
{%- endmacro %}
