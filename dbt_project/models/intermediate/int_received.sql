{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set attributes = plan.cells.values() | selectattr('is_attribute') | list %}
{%- set items = plan.cells.values() | rejectattr('is_attribute') | list %}
{%- set corrected = corrected_cells(plan) %}

with answers as not materialized (
    select * from {{ ref('stg_answers') }}
),

source_rows as not materialized (
    select * from {{ ref('int_source_rows') }}
),

participants as (
    select * from {{ ref('int_participants') }}
    where arm is not null
),

waves as (
    select * from {{ source('raw', 'plan_waves') }}
),

-- A row of blank items is no questionnaire. A row of blank attributes is still the person's row.
attribute_forms as (
    select
        source_rows.precedence,
        source_rows.is_closed,
        answers.*
    from source_rows
    inner join answers on source_rows.row_id = answers.row_id
    where answers.part = 'attributes' and source_rows.fate in ('kept', 'blank')
),

item_forms as (
    select participant_id, wave, row_id as form_id, precedence, is_closed
    from source_rows
    where part = 'items' and fate = 'kept'
),

attributes as (
    select
        participant_id
        {%- for cell in attributes %}{{ best_form(cell, true) }}{% endfor %}
    from attribute_forms
    group by participant_id
),
{%- if plan.has_several_forms %}

items as (
    select
        item_forms.participant_id,
        item_forms.wave
        {%- for cell in items %}{{ best_form(cell, true) }}{% endfor %}
    from item_forms
    inner join answers on item_forms.form_id = answers.row_id
    group by item_forms.participant_id, item_forms.wave
),
{%- endif %}

questionnaires as (
    select
        participant_id,
        wave,
        coalesce(max(completed_on) filter (where not is_closed), max(completed_on)) as wave_completed,
        bool_or(not is_closed) as is_assessed,
        bool_or(is_late and not is_closed) as is_late,
        string_agg(file, ', ' order by row_id) as files
    from source_rows
    where part = 'items' and fate = 'kept'
    group by participant_id, wave
),

exported as (
    select
        participants.participant_id,
        waves.wave,
        waves.wave_order,
        participants.arm,
        participants.design_block,
        participants.design_cluster,
        participants.design_enrolled,
        questionnaires.wave_completed,
        coalesce(questionnaires.is_assessed, false) as is_assessed,
        coalesce(questionnaires.is_late, false) as is_late,
        questionnaires.files as ":files"
        {%- if attributes %}
        , attributes.* exclude (participant_id)
        {%- endif %}
        {%- if not plan.has_several_forms %}
        {%- for cell in items %}{{ best_form(cell, false) }}{% endfor %}
        {%- elif items %}
        , items.* exclude (participant_id, wave)
        {%- endif %}
    from participants
    cross join waves
    left join questionnaires
        on participants.participant_id = questionnaires.participant_id and waves.wave = questionnaires.wave
    left join attributes on participants.participant_id = attributes.participant_id
    {%- if plan.has_several_forms %}
    left join items on participants.participant_id = items.participant_id and waves.wave = items.wave
    {%- else %}
    -- The wide rows come last, so that DuckDB streams them and does not hold them in a hash table.
    left join item_forms on participants.participant_id = item_forms.participant_id and waves.wave = item_forms.wave
    left join answers on item_forms.form_id = answers.row_id
    {%- endif %}
),

corrections as (
    {{ correction_lines(plan) }}
),

-- A line replaces the entry, which is then cleaned like any other. "name:text" stays as received.
hits as (
    select
        exported.participant_id,
        exported.wave
        {%- for cell in corrected %}
        , min(corrections.line_id)
            filter (where {{ corrects('corrections', cell, 'exported') }}) as {{ col(cell.name, 'line_id') }}
        , arg_min({{ as_entry('corrections.new', cell) }}, corrections.line_id)
            filter (where {{ corrects('corrections', cell, 'exported') }}) as {{ col(cell.name, 'new') }}
        {%- endfor %}
    from exported
    inner join corrections on exported.participant_id = corrections.participant_id
    group by exported.participant_id, exported.wave
)

select
    exported.*
    {%- if corrected %} replace (
        {%- for cell in corrected %}
        coalesce({{ col(cell.name, 'new') }}, {{ col(cell.name, 'entry') }}) as {{ col(cell.name, 'entry') }}{{ ',' if not loop.last }}
        {%- endfor %}
    ),
    hits.* exclude (participant_id, wave)
    {%- endif %}
from exported
{%- if corrected %}
left join hits on exported.participant_id = hits.participant_id and exported.wave = hits.wave
{%- endif %}
