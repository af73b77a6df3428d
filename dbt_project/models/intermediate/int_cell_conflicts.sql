{{ config(materialized='view') }}

{%- set plan = get_plan() %}

with answers as (
    select * from {{ ref('stg_answers') }}
),

source_rows as (
    select * from {{ ref('int_source_rows') }}
),

-- An attribute has one cell per participant, whichever wave's row it is on.
sharing_a_questionnaire as (
    select
        * exclude (wave),
        case when part = 'items' then wave end as wave
    from source_rows
    where fate = 'kept' and not is_closed
    qualify count(*) over (
        partition by participant_id, part, case when part = 'items' then source_rows.wave end
    ) > 1
),

entries as (
    select
        kept.participant_id,
        kept.wave,
        kept.row_id,
        kept.source_id,
        kept.duplicates,
        unnest([
            {%- for name, cell in plan.cells.items() %}
            {
                'item': {{ text(name) }},
                'entry': {% if cell.waves %}case when kept.wave in ({{ texts(cell.waves) }}) then answers.{{ col(name, 'entry') }} end
                {%- else %}answers.{{ col(name, 'entry') }}{% endif %}
            },
            {%- endfor %}
            { 'item': '', 'entry': '' }
        ]) as cell
    from sharing_a_questionnaire as kept
    inner join answers on kept.row_id = answers.row_id
)

select
    participant_id,
    wave,
    struct_extract(cell, 'item') as item,
    list(row_id order by row_id) as row_ids
from entries
where struct_extract(cell, 'entry') <> ''
group by all
having
    count(distinct lower(struct_extract(cell, 'entry'))) > 1
    and (count(distinct source_id) > 1 or bool_or(duplicates = 'refuse'))
