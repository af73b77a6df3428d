-- Each variable's statuses add up to the arm's size.
select missingness.item
from {{ ref('missingness') }} as missingness
inner join {{ ref('arms') }} as arms on missingness.arm = arms.arm
where missingness.randomised <> arms.randomised
