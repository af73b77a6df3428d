{{ config(tags=['gate']) }}

select variable
from {{ ref('int_status_counts') }}
where status = 'wrong_type'
