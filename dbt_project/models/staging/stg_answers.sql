{%- set plan = get_plan() %}
{%- set readings = get_readings() %}

with answers as (
    select * from {{ source('raw', 'answers') }}
),

-- Most files need no respelling, and then this step adds nothing.
respelt as (
    select
        *
        {%- for name in ('participant', 'wave', 'completed') %}
        , {{ as_read(name, readings[':' ~ name]) }} as {{ name }}_read
        {%- endfor %}
        {%- for name in plan.cells if name in readings %}
        , {{ as_read(col(name, 'text'), readings[name]) }} as {{ col(name, 'read') }}
        {%- endfor %}
    from answers
),

trimmed as (
    select
        row_id,
        source_id,
        file,
        file_row,
        part,
        {{ key('participant_read') }} as participant_id,
        {{ key('wave_read') }} as wave_entry,
        {{ key('completed_read') }} as completed_entry
        {%- for name in plan.cells %}
        , {{ col(name, 'text') }}
        , {{ code(col(name, 'read' if name in readings else 'text')) }} as {{ col(name, 'trimmed') }}
        {%- endfor %}
    from respelt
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
