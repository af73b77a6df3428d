{# An attribute or item as a row of item_values, with the columns of those rules that can change it. #}
{% macro item_cell(plan, name, is_corrected) -%}
    {%- set cell = plan.cells[name] -%}
    {%- set value = as_text(col(name), cell.sql_type) if cell.sql_type in ('DOUBLE', 'VARCHAR[]') else col(name) -%}
    {%- set broken = [col(name, 'inconsistent_by')] if cell.inconsistent_rules else [] -%}
    {%- if cell.never_decreases %}{% do broken.append(col(name, 'fell_by')) %}{% endif -%}
    macros.cell({{ text(name) }}, {{ value }}, {{ col(name, 'status') }}, {{ col(name, 'text') }}, {{ form_column(plan, name, 'row_id') }}
        {%- if is_corrected %},
                line_id := {{ col(name, 'line_id') }}
        {%- endif %}
        {%- if name in plan.from_previous %},
                implied := {{ col(name, 'implied') }}
        {%- endif %}
        {%- if name in (plan.inferred or []) %},
                inferred := {{ col(name, 'inferred') }}
        {%- endif %}
        {%- if broken %},
                broken_check := coalesce({{ broken | join(', ') }})
        {%- endif %})
{%- endmacro %}


{# A variable as a row to describe. A plain number has no levels, and a censored time no mean or median. #}
{% macro described_cell(name, variable) -%}
    macros.described({{ text(name) }}, {{ col(name, 'status') }}
        {%- if variable.is_numeric and not variable.is_censored %}, number := {{ col(name) }}{% endif %}
        {%- if variable.is_select_all %}, levels := coalesce({{ col(name) }}, [])
        {%- elif variable.has_levels %},
                levels := macros.one_level({{ as_text(col(name), 'DOUBLE') if variable.is_numeric else col(name) }})
        {%- endif %})
{%- endmacro %}


{# A code's label in the plan, or else the code. #}
{% macro labelled(code, labels, depth=8) %}
    {%- set branches = [] -%}
    {%- for each, label in labels.items() if label %}{% do branches.append((code ~ ' = ' ~ text(each), text(label))) %}{% endfor -%}
    {{ return(first_of(branches, code, depth)) }}
{% endmacro %}
