with fits as (
    select * from {{ source('raw', 'plan_fits') }}
),

members as (
    select * from {{ ref('sample_members') }}
),

counts as (
    select
        sample_id,
        count(*) as randomised,
        {%- for reason in [
            'population', 'not_applicable', 'no_outcome', 'unreliable', 'late', 'outlier', 'where',
            'no_block', 'no_cluster', 'missing_input', 'missing_covariate'
        ] %}
        count(*) filter (where left_out = '{{ reason }}') as left_out_{{ reason }},
        {%- endfor %}
        count(*) filter (where left_out is null) as n
    from members
    group by sample_id
)

select
    fits.analysis,
    fits.variant,
    fits.outcome,
    fits.wave,
    counts.*
from fits
inner join counts on fits.sample_id = counts.sample_id
order by fits.analysis, counts.sample_id, fits.variant
