{%- set plan = get_plan() %}

with answers as (
    select * from {{ source('raw', 'answers') }}
),

trimmed as (
    select
        row_id,
        source_id,
        file,
        file_row,
        part,
        {{ key('participant') }} as participant_id,
        {{ key('wave') }} as wave_entry,
        {{ key('completed') }} as completed_entry
        {%- for name in plan.cells %}
        , {{ col(name, 'text') }}
        , {{ code(col(name, 'text')) }} as {{ col(name, 'trimmed') }}
        {%- endfor %}
    from answers
)

select
    row_id,
    source_id,
    file,
    file_row,
    part,
    participant_id,
    wave_entry,
    completed_entry,
    {{ iso_date('completed_entry') }} as completed_on
    {%- for name, cell in plan.cells.items() %}
    , {{ col(name, 'text') }}
    , case
        when {{ col(name, 'trimmed') }} in ({{ blanks(cell.codes | list + cell.missing | list) }}) then ''
        else {{ col(name, 'trimmed') }}
    end as {{ col(name, 'entry') }}
    {%- endfor %}
from trimmed
