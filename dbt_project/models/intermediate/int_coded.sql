{{ config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set categories = plan.cells.values() | selectattr('type', 'eq', 'category') %}
{%- set open_categories = categories | rejectattr('codes') | map(attribute='name') | list %}

with received as (
    select * from {{ ref('int_received') }}
),

parsed as (
    select
        received.*
        {%- for name, cell in plan.cells.items() %}
        {%- if name in open_categories %}
        , {{ col(name, 'spellings') }}.spelling as {{ col(name, 'typed') }}
        {%- else %}
        , {{ typed(col(name, 'entry'), cell) }} as {{ col(name, 'typed') }}
        {%- endif %}
        {%- endfor %}
    from received
    {%- for name in open_categories %}
    {{ with_spelling('received', col(name, 'entry'), col(name, 'spellings')) }}
    {%- endfor %}
),

-- The first reason that applies is the cell's status.
judged as (
    select
        *
        {%- for name, cell in plan.cells.items() %}
        {%- set entry = col(name, 'entry') %}
        , case
            {%- if cell.waves %}
            when wave not in ({{ texts(cell.waves) }}) then 'not_asked'
            {%- endif %}
            when {{ entry }} is null then 'unit_nonresponse'
            when {{ col(name, 'is_closed') }} then 'outside_window'
            {%- for missing_code, reason in cell.missing.items() %}
            when {{ is_missing_code(entry, col(name, 'typed'), missing_code, cell) }} then {{ text(reason) }}
            {%- endfor %}
            when {{ entry }} = '' then 'nonresponse'
            when {{ is_in_codebook(col(name, 'typed'), cell) }} then 'observed'
            else coalesce({{ reason_in_file(entry) }}, 'invalid')
        end as {{ col(name, 'status') }}
        {%- endfor %}
    from parsed
)

select
    participant_id,
    wave,
    wave_order,
    arm,
    design_block,
    design_cluster,
    design_enrolled,
    wave_completed,
    is_assessed,
    is_late,
    ":files"
    {%- for name, cell in plan.cells.items() %}
    , case
        when {{ col(name, 'status') }} = 'observed' then {{ stored(col(name, 'typed'), cell) }}
    end as {{ col(name) }}
    , {{ col(name, 'status') }}
    {%- endfor %}
from judged
