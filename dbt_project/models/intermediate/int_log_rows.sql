{%- set plan = get_plan() %}
{%- set logs = plan.logs or {} %}
{%- set criteria = plan.criteria or {} %}

with records as (
    select * from {{ records_as_read() }} as respelt
    where starts_with(record_set, 'logs.')
),

participants as (
    select * from {{ ref('int_participants') }}
),

keyed as (
    select
        row_id,
        substr(record_set, 6) as log,
        file,
        file_row,
        {{ key('participant') }} as participant_id,
        {{ key('wave') }} as wave_entry,
        {{ iso_date(key('dated')) }} as logged_on,
        {{ key('dated') }} is not null and logged_on is null as has_unreadable_date,
        cells
    from records
),

matched as (
    select
        keyed.*,
        participants.arm,
        participants.design_block,
        participants.design_cluster,
        participants.design_enrolled,
        participants.participant_id is not null as ":is_known"
    from keyed
    left join participants on keyed.participant_id = participants.participant_id
)

{%- for name, log in logs.items() %}
{%- set n = loop.index %}

, entered_{{ n }} as (
    select
        * exclude (cells)
        {%- for field_name, field in log.fields.items() %}
        , {{ record_entry(field_name, field.codes | list + field.missing | list) }} as {{ col(field_name, 'entry') }}
        {%- endfor %}
    from matched
    where log = {{ text(name) }}
)

, parsed_{{ n }} as (
    select
        *
        {%- for field_name, field in log.fields.items() %}
        , {{ typed(col(field_name, 'entry'), field) }} as {{ col(field_name, 'typed') }}
        {%- endfor %}
    from entered_{{ n }}
)

, coded_{{ n }} as (
    select
        *,
        case
            {%- for wave_code, wave in log.wave_codes.items() %}
            when lower(wave_entry) = lower({{ text(wave_code) }}) then {{ text(wave) }}
            {%- endfor %}
        end as ":wave"
        {%- for field_name, field in log.fields.items() %}
        , {{ field_status(field_name, field) }}
        {%- endfor %}
    from parsed_{{ n }}
)

, cleaned_{{ n }} as (
    select
        row_id, log, file, file_row, participant_id, arm, design_block, design_cluster, design_enrolled,
        ":wave" as wave, logged_on, has_unreadable_date,
        {%- for field_name, field in log.fields.items() %}
        case
            when {{ col(field_name, 'status') }} = 'observed' then {{ stored(col(field_name, 'typed'), field) }}
        end as {{ col(field_name) }},
        {{ col(field_name, 'status') }},
        {%- endfor %}
        concat_ws(
            chr(31), coalesce(cast(logged_on as varchar), ''), coalesce(":wave", wave_entry, '')
            {%- for field_name, field in log.fields.items() %}, {{ meaning(col(field_name, 'entry'), field) }}{% endfor %}
        ) as ":content",
        case
            when participant_id is null and ltrim(":content", chr(31)) = '' then 'blank'
            when wave_entry is not null and ":wave" is null then 'unknown_wave'
            {%- if log.per_participant and name != 'screening' %}
            when not ":is_known" then 'unknown_participant'
            when arm is null then 'not_randomised'
            {%- endif %}
        end as ":screened_out"
    from coded_{{ n }}
)

, scored_{{ n }} as (
    select
        *
        {%- for score_name, score in log.scores.items() %}
        , {{ row_score(score) }} as {{ col(score_name) }}
        {%- endfor %}
    from cleaned_{{ n }}
)

{#- A row that lacks part of its key, as does someone screened without an identifier, has no rival. #}
{%- set row_key = (['participant_id'] if log.per_participant else []) + log.one_row_per %}

, log_{{ n }} as (
    select
        * exclude (":content", ":screened_out"),
        {%- if name == 'screening' %}
        list_filter(cast([
            {%- for rule, criterion in criteria.items() %}
            case when not {{ meets(criterion) }} then {{ text(rule) }} end{{ ',' if not loop.last }}
            {%- endfor %}
        ] as varchar[]), lambda rule: rule is not null) as failed_criteria,
        true{% for criterion in criteria.values() %} and {{ meets(criterion) }}{% endfor %} as is_eligible,
        {%- endif %}
        case
            when ":screened_out" is not null then ":screened_out"
            {%- if log.one_row_per %}
            when {% for part in row_key %}{{ col(part) }} is null or {% endfor %}row_number() over rivals = 1 then 'kept'
            when ":content" = first_value(":content") over rivals then 'repeat'
            else 'conflict'
            {%- else %}
            else 'kept'
            {%- endif %}
        end as fate,
        row_number() over (partition by participant_id, ":content" order by row_id) > 1 as ":is_copy"
    from scored_{{ n }}
    window rivals as (
        partition by {% for part in row_key %}{{ col(part) }}, {% endfor %}":screened_out" order by row_id
    )
)
{%- endfor %}

select
    row_id,
    log,
    file,
    file_row,
    participant_id,
    arm,
    design_block,
    design_cluster,
    design_enrolled,
    wave_entry as wave,
    logged_on,
    has_unreadable_date,
    '' as fate,
    false as ":is_copy",
    false as is_eligible,
    cast([] as varchar[]) as failed_criteria
from matched
where false
{%- for name in logs %}
union all by name
select * from log_{{ loop.index }}
{%- endfor %}
