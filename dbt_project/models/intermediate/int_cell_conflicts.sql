{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set read_alike = {} %}
{%- for name, cell in plan.cells.items() %}
    {%- do read_alike.setdefault(meaning('entry', cell), []).append(name) %}
{%- endfor %}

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
),

differing as (
    select
        participant_id,
        wave,
        struct_extract(cell, 'item') as item,
        list(row_id order by row_id) as row_ids,
        list(distinct struct_extract(cell, 'entry')) as spellings,
        count(distinct source_id) = 1 and not bool_or(duplicates = 'refuse') as is_settled
    from entries
    where struct_extract(cell, 'entry') <> ''
    group by all
    having min(struct_extract(cell, 'entry')) <> max(struct_extract(cell, 'entry'))
),

spelt as (
    select
        * exclude (spellings),
        unnest(spellings) as entry
    from differing
)

select participant_id, wave, item, row_ids, is_settled
from spelt
group by all
having count(distinct case
    {%- for reading, names in read_alike.items() %}
    when item in ({{ texts(names) }}) then {{ reading }}
    {%- endfor %}
    when true then entry
end) > 1
