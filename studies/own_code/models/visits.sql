-- A row for each visit, with the latest version of each answer.
select
    id,
    visit_codes.wave,
    {{ latest_answer('mood') }} as mood
from {{ source('study', 'answers') }}
inner join {{ ref('visit_codes') }} as visit_codes using (visit)
group by all
