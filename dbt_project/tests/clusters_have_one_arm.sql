{{ config(tags=['gate']) }}

select design_cluster
from {{ ref('int_participants') }}
where design_cluster is not null
group by design_cluster
having count(distinct arm) > 1
