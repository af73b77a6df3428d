{# An attribute or item as a row of item_values, with the columns of those rules that can change it. #}
{% macro item_cell(plan, name, is_corrected) -%}
    {%- set cell = plan.cells[name] -%}
    {%- set value = as_text(col(name), cell.sql_type) if cell.sql_type in ('DOUBLE', 'VARCHAR[]') else col(name) -%}
    {%- set broken = [col(name, 'inconsistent_by')] * (cell.inconsistent_rules | length > 0) -%}
    {%- if cell.never_decreases %}{% do broken.append(col(name, 'fell_by')) %}{% endif -%}
    macros.cell({{ text(name) }}, {{ value }}, {{ col(name, 'status') }}, {{ col(name, 'text') }}, {{ form_column(plan, name, 'row_id') }}
        {%- if is_corrected %},
                line_id := {{ col(name, 'line_id') }}
        {%- endif %}
        {%- if name in plan.from_previous %},
                implied := {{ col(name, 'implied') }}
        {%- endif %}
        {%- if broken %},
                broken_check := coalesce({{ broken | join(', ') }})
        {%- endif %})
{%- endmacro %}
