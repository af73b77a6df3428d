{{- config(materialized='view') }}

{%- set plan = get_plan() %}
{%- set categories = plan.cells.values() | selectattr('type', 'eq', 'category') %}
{%- set open_categories = categories | rejectattr('codes') | map(attribute='name') | list -%}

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
        {%- set absent = [('wave not in (' ~ texts(cell.waves) ~ ')', "'not_asked'")] if cell.waves else [] %}
        {%- do absent.append((col(name, 'entry') ~ ' is null', "'unit_nonresponse'")) %}
        {%- if not (cell.is_attribute or plan.never_closes) %}
        {%- do absent.append((form_column(plan, name, 'is_closed'), "'outside_window'")) %}
        {%- endif %}
        {{- rule_comment(plan, cell.path) }}
        , {{ cell_status(name, cell, absent) }} as {{ col(name, 'status') }}
        {%- endfor %}
    from parsed
),

coded as (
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
        , {{ cell_value(name, cell) }} as {{ col(name) }}
        {%- endfor %}
        {%- if plan.cells %}
        , columns(':status$')
        {%- endif %}
    from judged
)

select * from coded
