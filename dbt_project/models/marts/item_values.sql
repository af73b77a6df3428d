{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set gated = plan.shown.sql | list if plan.shown else [] %}
{%- set corrected = corrected_cells(plan) | map(attribute='name') | list %}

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
    {{ correction_lines(plan) }}
),

cells as (
    select
        measured.participant_id,
        measured.wave,
        measured.wave_order,
        measured.arm,
        outliers.outliers,
        unnest([
            {%- for name, cell in plan.cells.items() %}
            {
                'item': {{ text(name) }},
                'is_attribute': {{ cell.is_attribute | default(false) | lower }},
                'value': {{ as_text('measured.' ~ col(name), cell.sql_type) }},
                'status': measured.{{ col(name, 'status') }},
                'received': received.{{ col(name, 'text') }},
                'row_id': received.{{ col(name, 'row_id') }},
                'line_id': {{ 'received.' ~ col(name, 'line_id') if name in corrected else 'cast(null as bigint)' }},
                'is_implied': {{ col(name, 'implied') ~ ' is not null' if name in plan.from_previous else 'false' }},
                'broken_check': coalesce(
                    {%- if cell.inconsistent_rules %}measured.{{ col(name, 'inconsistent_by') }}, {% endif %}
                    {%- if cell.never_decreases %}measured.{{ col(name, 'fell_by') }}, {% endif -%}
                    cast(null as varchar)
                )
            },
            {%- endfor %}
            {
                'item': '', 'is_attribute': false, 'value': '', 'status': 'not_asked',
                'received': '', 'row_id': 0, 'line_id': 0, 'is_implied': false, 'broken_check': ''
            }
        ], recursive := true)
    from measured
    inner join received
        on measured.participant_id = received.participant_id and measured.wave = received.wave
    left join outliers
        on measured.participant_id = outliers.participant_id and measured.wave = outliers.wave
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
        when cells.broken_check is not null then 'checks.' || cells.broken_check
        when cells.is_implied then 'from_previous'
        when cells.status = 'not_on_form' then 'modes'
        when cells.status = 'not_applicable' and cells.item in ({{ texts([''] + gated) }})
            then 'shown_when'
        when cells.status = 'edited' then 'skip'
        when cells.status = 'invalid' then 'codebook'
        when cells.status = 'outside_window' then 'closes'
        when cells.status not in ('observed', 'nonresponse', 'unit_nonresponse') then 'missing'
        when cells.line_id is not null then 'corrections'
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
