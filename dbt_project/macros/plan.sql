{# The study's plan, as intake landed it. Empty while dbt parses, which keeps the graph static. #}
{% macro get_plan() %}
    {%- set relation = source('raw', 'plan') -%}
    {%- if execute -%}
        {{ return(fromjson(run_query('select document from ' ~ relation)[0][0])) }}
    {%- endif -%}
    {%- set no_step = {'sql': {}, 'across': {}} -%}
    {{ return({
        'cells': {}, 'measures': {}, 'outliers': {}, 'baseline_variables': {},
        'inconsistent': no_step, 'unreliable': no_step, 'conditions': no_step,
        'sample_conditions': no_step,
        'edit_rounds': [], 'measure_rounds': [], 'outcomes': [], 'samples': [],
    }) }}
{% endmacro %}


{# A variable's column. Its companions are named `name:part`, which no variable can be. #}
{% macro col(name, part=none) %}
    {{ return('"' ~ (name ~ (':' ~ part if part else '')) | replace('"', '""') ~ '"') }}
{% endmacro %}


{# Text from the plan as a SQL literal. #}
{% macro text(value) %}
    {{ return('null' if value is none else "'" ~ value | string | replace("'", "''") ~ "'") }}
{% endmacro %}


{# Several literals, with commas between them. #}
{% macro texts(values) %}
    {%- set literals = [] -%}
    {%- for value in values %}{% do literals.append(text(value)) %}{% endfor -%}
    {{ return(literals | join(', ')) }}
{% endmacro %}


{# A condition from the plan. NULL is not true. #}
{% macro holds(condition) %}
    {{ return('coalesce(cast(' ~ condition ~ ' as boolean), false)') }}
{% endmacro %}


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
            , any_value({{ col(read.name) }})
                filter (where wave = {{ text(read.wave) }}) as {{ col(column) }}
            {%- if read.has_status %}
            , any_value({{ col(read.name, 'status') }})
                filter (where wave = {{ text(read.wave) }}) as {{ col(column, 'status') }}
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
    {{ return('exclude (' ~ columns | join(', ') ~ ')' if columns else '') }}
{% endmacro %}
