{%- set readings = get_readings() -%}

with roster as (
    select * from {{ source('raw', 'roster') }}
),

respelt as (
    select
        row_id,
        source_id,
        file,
        file_row,
        {%- for name in ('participant', 'cluster', 'enrolled') %}
        {{ as_read(name, readings[':' ~ name]) }} as {{ name }},
        {%- endfor %}
        {{ each_as_read('arm', readings) }} as arm,
        {{ each_as_read('block', readings) }} as block
    from roster
),

keyed as (
    select
        row_id,
        source_id,
        file,
        file_row,
        macros.as_key(participant) as participant_id,
        len(arm) > 0 as has_arm_column,
        macros.combination(arm) as arm,
        macros.combination(block) as design_block,
        macros.as_key(cluster) as design_cluster,
        macros.as_key(enrolled) as enrolled_entry
    from respelt
),

spelt as (
    select
        keyed.* replace (
            arms.spelling as arm, blocks.spelling as design_block, clusters.spelling as design_cluster
        ),
        macros.as_date(enrolled_entry) as design_enrolled
    from keyed
    {{ with_spelling('keyed', 'arm', 'arms') }}
    {{ with_spelling('keyed', 'design_block', 'blocks') }}
    {{ with_spelling('keyed', 'design_cluster', 'clusters') }}
)

select * from spelt
where coalesce(participant_id, arm) is not null
