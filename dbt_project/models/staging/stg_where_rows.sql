{{ config(materialized='table') }}
{%- set readings = get_readings() -%}

with where_cells as (
    select * from {{ source('raw', 'where_cells') }}
),

judged as (
    select row_id, true as is_kept, false as is_unread from where_cells
    where row_id is null
    {%- for where in get_wheres() %}
    union all
    ({{ judged_by_where(where, readings) }})
    {%- endfor %}
)

select
    where_cells.row_id as where_row_id,
    where_cells.source_id,
    where_cells.file,
    where_cells.file_row,
    judged.is_kept,
    judged.is_unread
from where_cells
inner join judged on where_cells.row_id = judged.row_id
