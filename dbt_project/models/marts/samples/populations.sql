{{ config(materialized='view') -}}

with baseline as (
    select * from {{ ref('int_baseline') }}
)

select
    unnest(":populations") as population,
    participant_id,
    arm
from baseline
