{{- config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set gated = plan.shown.sql | list if plan.shown else [] %}
{%- set corrected = corrected_cells(plan) | map(attribute='name') | list -%}

with received as (
    select * from {{ ref('int_received') }}
),

measured as (
    select * from {{ ref('int_measured') }}
),

source_rows as (
    select * from {{ ref('int_source_rows') }}
),

outliers as (
    select * from {{ ref('int_outliers') }}
),

corrections as (
    select * from {{ ref('stg_corrections') }}
),

variables as (
    select * from {{ source('raw', 'plan_variables') }}
),

listed as (
    select
        measured.participant_id,
        measured.wave,
        measured.wave_order,
        measured.arm,
        unnest([
            {%- for name, cell in plan.cells.items() %}
            {{ item_cell(plan, name, name in corrected) }}{{ ',' if not loop.last }}
            {%- else %}
            macros.cell('', '', 'not_asked', '', 0)
            {%- endfor %}
        ], recursive := true)
    from measured
    inner join received
        on measured.participant_id = received.participant_id and measured.wave = received.wave
),

cells as (
    select
        listed.*,
        variables.kind = 'attribute' as is_attribute,
        outliers.outliers
    from listed
    inner join variables on listed.item = variables.variable
    left join outliers on listed.participant_id = outliers.participant_id and listed.wave = outliers.wave
)

select
    cells.participant_id,
    case when not cells.is_attribute then cells.wave end as wave,
    cells.arm,
    cells.item,
    cells.value,
    cells.status,
    coalesce(list_contains(cells.outliers, cells.item), false) as is_outlier,
    cells.received,
    source_rows.file,
    source_rows.file_row,
    case
        {%- if plan.inconsistent.sql or plan.cells.values() | selectattr('never_decreases') | list %}
        when cells.broken_check is not null then 'checks.' || cells.broken_check
        {%- endif %}
        {%- if plan.reason_from %}
        when cells.status in ('inconsistent', 'inconsistent_over_time') then 'reason_from'
        {%- endif %}
        {%- if plan.inferred %}
        when cells.is_inferred then 'inferred'
        {%- endif %}
        {%- if plan.from_previous %}
        when cells.is_implied then 'from_previous'
        {%- endif %}
        when cells.status = 'not_on_form' then 'modes'
        {%- if gated %}
        when cells.status = 'not_applicable' and cells.item in ({{ texts(gated) }}) then 'shown_when'
        {%- endif %}
        when cells.status = 'edited' then 'skip'
        when cells.status = 'invalid' then 'codebook'
        when cells.status = 'outside_window' then 'closes'
        when cells.status not in ('observed', 'nonresponse', 'unit_nonresponse') then 'missing'
        {%- if corrected %}
        when cells.line_id is not null then 'corrections'
        {%- endif %}
    end as rule,
    corrections.new as corrected_to,
    corrections.who as corrected_by,
    corrections.why as correction_reason,
    status_codes.code as missing_code
from cells
left join corrections on cells.line_id = corrections.line_id
left join {{ ref('status_codes') }} as status_codes on cells.status = status_codes.status
left join source_rows on cells.row_id = source_rows.row_id and cells.received is not null
where cells.status <> 'not_asked' and (cells.wave_order = 1 or not cells.is_attribute)
