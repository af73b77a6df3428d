{# The study's plan, as intake landed it. Empty while dbt parses, which keeps the graph static. #}
{% macro get_plan() %}
    {%- set relation = source('raw', 'plan') -%}
    {%- set no_step = {'sql': {}, 'across': {}} -%}
    {%- set plan = {
        'cells': {}, 'measures': {}, 'outliers': {}, 'baseline_variables': {},
        'inconsistent': no_step, 'unreliable': no_step, 'conditions': no_step,
        'sample_conditions': no_step,
        'edit_rounds': [], 'measure_rounds': [], 'outcomes': [], 'samples': [],
    } -%}
    {%- if execute -%}
        {#- The document, then its annotations, which a warehouse of the first release lacks. -#}
        {%- for part in run_query('select * from ' ~ relation)[0] %}{% do plan.update(fromjson(part)) %}{% endfor -%}
    {%- endif -%}
    {{ return(plan) }}
{% endmacro %}


{# On new lines, the comment that says a rule in words and gives its line in the plan. #}
{% macro rule_comment(plan, name, depth=8) %}
    {%- set start = '\n' ~ ' ' * depth -%}
    {{ return(start ~ plan.comments[name] | join(start) if plan.comments and name in plan.comments else '') }}
{% endmacro %}
