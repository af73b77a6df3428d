{{ config(materialized='view') -}}

with log_rows as (
    select * from {{ ref('int_log_rows') }}
)

select * exclude (row_id, fate, has_unreadable_date, ":is_copy")
from log_rows
where fate = 'kept'
order by row_id
