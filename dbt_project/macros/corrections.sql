{# The lines of the corrections file, with names spelt as in the plan. #}
{% macro correction_lines(plan) -%}
    select
        row_id as line_id,
        file,
        file_row,
        {{ key('participant') }} as participant_id,
        coalesce(
            (select waves.wave from {{ source('raw', 'plan_waves') }} as waves where lower(waves.wave) = lower({{ key('records.wave') }})),
            {{ key('records.wave') }}
        ) as wave,
        coalesce(
            list_filter(cast([{{ texts(plan.cells) }}] as varchar[]), lambda name: lower(name) = lower({{ record_entry('item') }}))[1],
            {{ record_entry('item') }}
        ) as item,
        {{ code("cells['old']") }} as old,
        {{ code("cells['new']") }} as new,
        nullif({{ record_entry('who') }}, '') as who,
        nullif({{ record_entry('why') }}, '') as why
    from {{ records_as_read() }} as records
    where record_set = 'corrections' and concat(participant, cells['item'], cells['new']) <> ''
{%- endmacro %}


{# The attributes and items that a line names. Only these pay for the join. #}
{% macro corrected_cells(plan) %}
    {%- set named = [] -%}
    {%- if execute and plan.has_corrections -%}
        {%- for row in run_query('select distinct item from (' ~ correction_lines(plan) ~ ') order by item') -%}
            {%- if row[0] in plan.cells %}{% do named.append(plan.cells[row[0]]) %}{% endif -%}
        {%- endfor -%}
    {%- endif -%}
    {{ return(named) }}
{% endmacro %}


{# A line's `old` or `new` as an entry of the cell, in which a blank is ''. #}
{% macro as_entry(value, cell) -%}
    case when {{ value }} in ({{ blanks(cell.codes | list + cell.missing | list) }}) then '' else {{ value }} end
{%- endmacro %}


{# Whether `line` is about this cell, and its `old` is what the export holds. #}
{% macro corrects(line, cell, row) -%}
    {{ line }}.item = {{ text(cell.name) }}
    and {{ line }}.participant_id = {{ row }}.participant_id
    and {{ line }}.wave {{ 'is null' if cell.is_attribute else '= ' ~ row ~ '.wave' }}
    {%- if cell.waves %}
    and {{ line }}.wave in ({{ texts(cell.waves) }})
    {%- endif %}
    and {{ meaning(as_entry(line ~ '.old', cell), cell) }} = {{ meaning(row ~ '.' ~ col(cell.name, 'entry'), cell) }}
{%- endmacro %}
