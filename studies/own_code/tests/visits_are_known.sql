-- The join in `visits` would drop an answer whose visit has no code.
select visit
from {{ source('study', 'answers') }}
anti join {{ ref('visit_codes') }} using (visit)
