{# The attributes and items that a line of the corrections names. Only these pay for the join. #}
{% macro corrected_cells(plan) %}
    {%- set records, named, cells = source('raw', 'records'), [], [] -%}
    {%- if execute and plan.has_corrections -%}
        {%- set query = "select distinct nfc_normalize(regexp_replace(cells['item'], '[\\p{Cf}]', '', 'g')) from " ~ records ~ " where record_set = 'corrections'" -%}
        {%- for row in run_query(query) %}{% do named.append((row[0] or '') | string | trim | lower) %}{% endfor -%}
        {%- for name, cell in plan.cells.items() if name | lower in named %}{% do cells.append(cell) %}{% endfor -%}
    {%- endif -%}
    {{ return(cells) }}
{% endmacro %}


{# Whether a participant's line of `corrections` is about this cell, and its `old` is what `row` holds. #}
{% macro corrects(cell, row) -%}
            corrections.item = {{ text(cell.name) }}
            and corrections.wave {{ 'is null' if cell.is_attribute else '= ' ~ row ~ '.wave' }}
            {%- if cell.waves %}
            and corrections.wave in ({{ texts(cell.waves) }})
            {%- endif %}
            and {{ meaning(row ~ '.' ~ col(cell.name, 'entry'), cell) }} in (
                {{ meaning(as_entry('corrections.old', cell), cell) }},
                {{ meaning(as_entry('corrections.old_as_written', cell), cell) }}
            )
{%- endmacro %}
