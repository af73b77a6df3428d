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
)

select
    records.row_id as line_id,
    records.file,
    records.file_row,
    records.participant_id,
    coalesce(waves.wave, records.wave_entry) as wave,
    coalesce(variables.variable, macros.as_entry(records.cells['item'])) as item,
    macros.as_code(records.cells['old']) as old,
    macros.as_code(records.cells['new']) as new,
    macros.as_key(records.cells['who']) as who,
    macros.as_key(records.cells['why']) as why
from records
left join waves on lower(records.wave_entry) = lower(waves.wave)
left join variables on lower(macros.as_entry(records.cells['item'])) = lower(variables.variable)
