with roster as (
    select * from {{ source('raw', 'roster') }}
),

keyed as (
    select
        row_id,
        source_id,
        file,
        file_row,
        {{ key('participant') }} as participant_id,
        len(arm) > 0 as has_arm_column,
        {{ combination('arm') }} as arm,
        {{ combination('block') }} as design_block,
        {{ key('cluster') }} as design_cluster,
        {{ key('enrolled') }} as enrolled_entry
    from roster
)

select
    *,
    {{ iso_date('enrolled_entry') }} as design_enrolled
from keyed
where coalesce(participant_id, arm) is not null
