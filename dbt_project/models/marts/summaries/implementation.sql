{%- set plan = get_plan() %}
{%- set indicators = plan.indicators or {} -%}

with measured as (
    select * from {{ ref('int_measured') }}
),

log_rows as (
    select * from {{ ref('int_log_rows') }}
    where fate = 'kept'
),

participants as (
    select * from {{ with_other_waves('measured', plan.indicator_step or {}) }}
),

-- A unit is a participant or a row of a log. It counts overall, and again in its group.
units (indicator_order, wave, wave_order, arm, category, unit_value) as (
    {%- for name, indicator in indicators.items() %}
    {%- if not loop.first %}
    union all
    {%- endif %}
    {{- rule_comment(plan, 'implementation.' ~ name, 4) }}
    select
        {{ loop.index }}, {{ 'wave, wave_order' if indicator.waves else 'cast(null as varchar), 0' }}, arm,
        {%- if indicator.ticked %}
        ":option",
        cast(coalesce(list_contains({{ col(indicator.ticked) }}, ":option"), false) as double)
        {%- else %}
        {{ "unnest([null, coalesce(" ~ col(indicator.by) ~ ", '(missing)')])" if indicator.by else 'cast(null as varchar)' }},
        try(cast({{ indicator.value }} as double))
        {%- endif %}
    {%- if indicator.log %}
    from log_rows
    where log = {{ text(indicator.log) }}
    {%- else %}
    from participants
    {%- if indicator.ticked %}
    cross join unnest([{{ texts(indicator.groups) }}]) as options (":option")
    {%- endif %}
    where {{ 'wave in (' ~ texts(indicator.waves) ~ ')' if indicator.waves else 'wave_order = 1' }}
        {%- if indicator.ticked %} and is_assessed{% endif %}
    {%- endif %}
        {%- if indicator.where != 'true' %} and {{ holds('try(' ~ indicator.where ~ ')') }}{% endif %}
        {%- if indicator.arms %} and arm in ({{ texts(indicator.arms) }}){% endif %}
    {%- else %}
    select 0, '', 0, '', '', cast(0 as double)
    limit 0
    {%- endfor %}
),

listed as (
    select * from (
        values
        {%- for name, indicator in indicators.items() %}
        (
            {{ loop.index }}, {{ text(name) }}, {{ text(indicator.domain) }}, {{ text(indicator.label) }},
            {{ text(indicator.log) }}, {{ indicator.is_share | lower }}, {{ indicator.rating | lower }},
            cast([{{ texts(indicator.groups) }}] as varchar[]),
            cast([{{ texts(indicator.groups.values(), 12) }}] as varchar[])
        ),
        {%- endfor %}
        (0, '', '', '', '', false, false, [''], [''])
    ) as indicators (indicator_order, indicator, domain, label, log, is_share, is_rated, codes, labels)
    where indicators.indicator_order > 0
),

tallies as (
    select
        indicator_order,
        wave,
        wave_order,
        arm,
        category,
        count(unit_value) as n,
        count(*) - count(unit_value) as n_missing,
        sum(unit_value order by unit_value) as total,
        stddev_samp(unit_value order by unit_value) as sd
    from units
    group by indicator_order, wave, wave_order, arm, category
)

-- An indicator with nothing to count keeps a row, with n = 0.
select
    cast(row_number() over (
        order by
            listed.indicator_order, tallies.wave_order, tallies.arm, tallies.category is not null,
            list_position(listed.codes, tallies.category), tallies.category
    ) as integer) as row_order,
    listed.indicator,
    listed.domain,
    listed.label,
    listed.log,
    tallies.wave,
    tallies.arm,
    tallies.category,
    coalesce(
        list_extract(listed.labels, list_position(listed.codes, tallies.category)), tallies.category
    ) as category_label,
    coalesce(tallies.n, 0) as n,
    coalesce(tallies.n_missing, 0) as n_missing,
    tallies.total,
    tallies.total / nullif(tallies.n, 0) as value,
    tallies.sd,
    listed.is_share,
    -- The bands are written to one decimal, so 2.45 is read as 2.5.
    case when listed.is_rated then cast(floor(round(value + 0.55, 9)) as integer) end as rating
from listed
left join tallies on listed.indicator_order = tallies.indicator_order
order by row_order
