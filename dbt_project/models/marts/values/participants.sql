{%- set columns = get_plan().participant_columns or {} %}

{{- config(post_hook="{{ comment_participant_columns() }}") -}}

with measured as (
    select * from {{ ref('int_measured') }}
),

-- One join per wave: a filtered aggregate per column would be far slower.
by_wave as (
    select
        person.participant_id,
        person.arm,
        person.design_block,
        person.design_cluster,
        person.design_enrolled
        {%- for name, column in columns.items() %}
        , {{ col(column.wave, 'wave') }}.{{ col(column.variable) }} as {{ col(name) }}
        , {{ col(column.wave, 'wave') }}.{{ col(column.variable, 'status') }} as {{ col(name ~ '_status') }}
        {%- endfor %}
    from measured as person
    {%- for wave in columns.values() | map(attribute='wave') | unique %}
    inner join measured as {{ col(wave, 'wave') }}
        on person.participant_id = {{ col(wave, 'wave') }}.participant_id
        and {{ col(wave, 'wave') }}.wave = {{ text(wave) }}
    {%- endfor %}
    where person.wave_order = 1
)

select * from by_wave
order by participant_id
