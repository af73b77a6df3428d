{# A percentile as SAS and Stata define it: where the share splits the values exactly, the mean of both sides. #}
{% macro percentile(value, share) -%}
    (quantile_disc({{ value }}, {{ share }}) - quantile_disc(-{{ value }}, {{ 1 - share }})) / 2
{%- endmacro %}


{# The codes that a participant gave for a variable, as a list. A plain number has none. #}
{% macro levels_of(name, variable) -%}
    {%- if variable.is_select_all -%}
        coalesce({{ col(name) }}, [])
    {%- elif variable.has_levels -%}
        if({{ col(name) }} is null, [], [{{ as_text(col(name), 'DOUBLE') if variable.is_numeric else col(name) }}])
    {%- else -%}
        cast([] as varchar[])
    {%- endif -%}
{%- endmacro %}


{# Gives each of the plan's columns in marts.participants its variable's label. #}
{% macro comment_participant_columns() %}
    {%- for name, column in (get_plan().participant_columns or {}).items() %}
    comment on column {{ this }}.{{ col(name) }} is {{ text(column.label) }};
    comment on column {{ this }}.{{ col(name ~ '_status') }} is {{ text('Why ' ~ name ~ ' has its value, or none.') }};
    {%- endfor %}
{% endmacro %}


{# The populations that a row of int_measured is in, with NULL for everyone. Read it at baseline. #}
{% macro populations_of_row() -%}
    list_prepend(null, list_filter(cast([
        {%- for name, number in (get_plan().populations or {}).items() %}
        case when {{ col(number, 'where') }} then {{ text(name) }} end{{ ',' if not loop.last }}
        {%- endfor %}
    ] as varchar[]), lambda name: name is not null))
{%- endmacro %}


{# A code's label in the plan, or else the code. #}
{% macro labelled(code, labels) -%}
    case
        {%- for each, label in labels.items() if label %}
        when {{ code }} = {{ text(each) }} then {{ text(label) }}
        {%- endfor %}
        when true then {{ code }}
    end
{%- endmacro %}
