{#
    A relation, beside the values from other waves that a step's expressions read.
    The plan's `baseline.score` is the column "score@baseline".
#}
{% macro with_other_waves(relation, step) -%}
    {{ relation }}
    {%- if step.across %}
    left join (
        select
            participant_id
            {%- for column, read in step.across.items() %}
            , any_value({{ col(read.name) }}) filter (where wave = {{ text(read.wave) }}) as {{ col(column) }}
            {%- if read.has_status %}
            , any_value({{ col(read.name, 'status') }}) filter (where wave = {{ text(read.wave) }}) as {{ col(column, 'status') }}
            {%- endif %}
            {%- endfor %}
        from {{ relation }}
        group by participant_id
    ) as other_waves using (participant_id)
    {%- endif %}
{%- endmacro %}


{# After a `*`, leaves out the columns that `with_other_waves` added. #}
{% macro without_other_waves(step) %}
    {%- set columns = [] -%}
    {%- for column, read in (step.across or {}).items() -%}
        {%- do columns.extend([col(column)] + ([col(column, 'status')] if read.has_status else [])) -%}
    {%- endfor -%}
    {{ return(' exclude (' ~ listed(columns) ~ ')' if columns else '') }}
{% endmacro %}
