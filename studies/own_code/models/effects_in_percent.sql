-- It reads `results`, so it is built after estimation.
select outcome, n as people, 100 * estimate / adjusted_mean_control as percent
from {{ source('results', 'estimates') }}
where analysis = 'primary'
order by outcome
