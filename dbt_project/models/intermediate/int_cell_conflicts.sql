{{- config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set read_alike = {} %}
{%- for name, cell in plan.cells.items() %}
    {%- do read_alike.setdefault(meaning('entry', cell), []).append(name) %}
{%- endfor %}
{%- set meanings = [] %}
{%- for reading, names in read_alike.items() %}
    {%- do meanings.append(('item in (' ~ texts(names) ~ ')', reading)) %}
{%- endfor -%}

with answers as (
    select * from {{ ref('stg_answers') }}
),

source_rows as (
    select * from {{ ref('int_source_rows') }}
),

variables as (
    select * from {{ source('raw', 'plan_variables') }}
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

forms as (
    select
        kept.participant_id,
        kept.wave,
        kept.row_id,
        kept.source_id,
        kept.duplicates,
        {{ "columns(':entry$')" if plan.cells else "'' as \":entry\"" }}
    from sharing_a_questionnaire as kept
    inner join answers on kept.row_id = answers.row_id
),

entries as (
    select * from forms
    unpivot (entry for heading in (columns(':entry$')))
),

differing as (
    select
        entries.participant_id,
        entries.wave,
        variables.variable as item,
        list(entries.row_id order by entries.row_id) as row_ids,
        list(distinct entries.entry) as spellings,
        count(distinct entries.source_id) = 1 and not bool_or(entries.duplicates = 'refuse') as is_settled
    from entries
    inner join variables on entries.heading = variables.variable || ':entry'
    where entries.entry <> '' and (entries.wave is null or list_contains(variables.waves, entries.wave))
    group by all
    having min(entries.entry) <> max(entries.entry)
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
having count(distinct {{ first_of(meanings, none if meanings else 'entry', 0) }}) > 1
