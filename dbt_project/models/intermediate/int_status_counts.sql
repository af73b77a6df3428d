{%- set plan = get_plan() %}

with measured as (
    select * from {{ ref('int_measured') }}
),

-- Counting before unpivoting keeps the long table small.
histograms as (
    select
        wave,
        arm,
        is_assessed,
        ":files" as files,
        unnest([
            {%- for name in plan.cells | list + plan.measures | list %}
            { 'variable': {{ text(name) }}, 'counts': histogram({{ col(name, 'status') }}) },
            {%- endfor %}
            { 'variable': '', 'counts': histogram('not_asked') }
        ]) as tally
    from measured
    group by wave, arm, is_assessed, ":files"
),

counted as (
    select
        wave,
        arm,
        is_assessed,
        files,
        struct_extract(tally, 'variable') as variable,
        unnest(map_keys(struct_extract(tally, 'counts'))) as status,
        cast(unnest(map_values(struct_extract(tally, 'counts'))) as bigint) as n
    from histograms
)

select * from counted
where status <> 'not_asked'
