{#
    Writes a mart's description and those of its columns into the warehouse as comments.
    A variable's column gets its label from the plan, and simulated data is called so.
#}
{% macro comment_relation() %}
    {%- if execute -%}
        {%- set is_simulated = run_query('select bool_or(is_simulated) from raw.files')[0][0] -%}
        comment on {{ model.config.materialized }} {{ this }} is
            {{ text(('SIMULATED DATA. ' if is_simulated else '') ~ model.description | trim) }};
        {%- for name, column in model.columns.items() %}
        comment on column {{ this }}.{{ col(name) }} is {{ text(column.description | trim) }};
        {%- endfor %}
        {%- set labelled = run_query(
            "select columns.column_name, variables.label || suffixes.meaning
            from (describe " ~ this ~ ") as columns
            cross join (
                values
                    ('analysis', '', ''),
                    ('analytic_samples', '_filled', ', at baseline, filled where missing'),
                    ('analytic_samples', '_missing', ': whether it was missing at baseline')
            ) as suffixes (mart, suffix, meaning)
            inner join raw.plan_variables as variables
                on columns.column_name = variables.variable || suffixes.suffix
            where suffixes.mart = " ~ text(model.name)
        ) if model.name in ('analysis', 'analytic_samples') else [] -%}
        {%- for row in labelled %}
        comment on column {{ this }}.{{ col(row[0]) }} is {{ text(row[1]) }};
        {%- endfor %}
    {%- endif -%}
{% endmacro %}


{# Gives each of the plan's columns in marts.participants its variable's label. #}
{% macro comment_participant_columns() %}
    {%- for name, column in (get_plan().participant_columns or {}).items() %}
    comment on column {{ this }}.{{ col(name) }} is {{ text(column.label) }};
    comment on column {{ this }}.{{ col(name ~ '_status') }} is {{ text('Why ' ~ name ~ ' has its value, or none.') }};
    {%- endfor %}
{% endmacro %}
