{%- set readings = get_readings() -%}

with records as (
    select * from {{ ref('stg_records') }}
    where record_set = 'corrections'
),

waves as (
    select * from {{ source('raw', 'plan_waves') }}
),

variables as (
    select * from {{ source('raw', 'plan_variables') }}
    where kind <> 'measure'
),

lines as (
    select
        records.*,
        coalesce(waves.wave, records.wave_entry) as wave,
        coalesce(variables.variable, macros.as_entry(records.cells['item'])) as item
    from records
    left join waves on lower(records.wave_entry) = lower(waves.wave)
    left join variables on lower(macros.as_entry(records.cells['item'])) = lower(variables.variable)
)

select
    row_id as line_id,
    file,
    file_row,
    participant_id,
    wave,
    item,
    {%- for part in ('old', 'new') %}
    {%- set cell, by_item = 'cells[' ~ text(part) ~ ']', [] %}
    {%- for variable, found in readings.items() if variable.startswith(part ~ '.') %}
    {%- do by_item.append(('item = ' ~ text(variable.partition('.')[2]), as_read(cell, found))) %}
    {%- endfor %}
    macros.as_code({{ first_of(by_item, cell, 4) }}) as {{ part }},
    {%- endfor %}
    macros.as_code(cells['old']) as old_as_written,
    macros.as_key(cells['who']) as who,
    macros.as_key(cells['why']) as why
from lines
