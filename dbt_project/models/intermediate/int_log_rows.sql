{%- set plan = get_plan() %}
{%- set logs = plan.logs or {} %}
{%- set criteria = plan.criteria or {} %}
{%- set keys = 'row_id, log, file, file_row, participant_id, arm, design_block, design_cluster, design_enrolled' -%}

with records as (
    select * from {{ ref('stg_records') }}
    where starts_with(record_set, 'logs.')
),

participants as (
    select * from {{ ref('int_participants') }}
),

matched as (
    select
        records.* exclude (record_set, date_entry),
        substr(records.record_set, 6) as log,
        macros.as_date(records.date_entry) as logged_on,
        records.date_entry is not null and logged_on is null as has_unreadable_date,
        participants.arm,
        participants.design_block,
        participants.design_cluster,
        participants.design_enrolled,
        participants.participant_id is not null as ":is_known"
    from records
    left join participants on records.participant_id = participants.participant_id
),

{%- for name, log in logs.items() %}
{%- set waves = [] %}
{%- for wave_code, wave in log.wave_codes.items() if log.has_waves %}
    {%- do waves.append(('lower(wave_entry) = lower(' ~ text(wave_code) ~ ')', text(wave))) %}
{%- endfor %}
{{ rule_comment(plan, log.path, 0) }}
{{ col(name, 'entered') }} as (
    select
        * exclude (cells),
        {{ first_of(waves, none if waves else 'cast(null as varchar)') }} as ":wave"
        {%- for field_name, field in log.fields.items() %}
        , {{ field_entry(field_name, field) }} as {{ col(field_name, 'entry') }}
        {%- endfor %}
    from matched
    where log = {{ text(name) }}
),

{{ col(name, 'parsed') }} as (
    select
        *
        {%- for field_name, field in log.fields.items() %}
        , {{ typed(col(field_name, 'entry'), field) }} as {{ col(field_name, 'typed') }}
        {%- endfor %}
    from {{ col(name, 'entered') }}
),

{{ col(name, 'judged') }} as (
    select
        *,
        concat_ws(
            chr(31), coalesce(cast(logged_on as varchar), ''), coalesce(":wave", wave_entry, '')
            {%- for field_name, field in log.fields.items() %}
            , {{ meaning(col(field_name, 'entry'), field, col(field_name, 'typed')) }}
            {%- endfor %}
        ) as ":content"
        {%- for field_name, field in log.fields.items() %}
        {{- rule_comment(plan, field.path) }}
        , {{ cell_status(field_name, field) }} as {{ col(field_name, 'status') }}
        {%- endfor %}
    from {{ col(name, 'parsed') }}
),

{{ col(name, 'coded') }} as (
    select
        {{ keys }},
        ":wave" as wave, logged_on, has_unreadable_date, ":content",
        case
            when participant_id is null and ltrim(":content", chr(31)) = '' then 'blank'
            {%- if log.has_waves %}
            when wave_entry is not null and ":wave" is null then 'unknown_wave'
            {%- endif %}
            {%- if log.per_participant and name != 'screening' %}
            when not ":is_known" then 'unknown_participant'
            when arm is null then 'not_randomised'
            {%- endif %}
        end as ":screened_out"
        {%- for field_name, field in log.fields.items() %}
        , {{ cell_value(field_name, field) }} as {{ col(field_name) }}
        , {{ col(field_name, 'status') }}
        {%- endfor %}
    from {{ col(name, 'judged') }}
),
{%- set is_scored = log.scores or name == 'screening' and criteria %}
{%- if is_scored %}

{{ col(name, 'scored') }} as (
    select
        *
        {%- for score_name, score in log.scores.items() %}
        {{- rule_comment(plan, log.path ~ '.scores.' ~ score_name) }}
        , {{ row_score(score) }} as {{ col(score_name) }}
        {%- endfor %}
        {%- if name == 'screening' and criteria %}
        , cast([
            {%- for rule, criterion in criteria.items() %}
            {{- rule_comment(plan, 'screening.criteria.' ~ rule, 12) }}
            {{ meets(criterion) }}{{ ',' if not loop.last }}
            {%- endfor %}
        ] as boolean[]) as ":met"
        {%- endif %}
    from {{ col(name, 'coded') }}
),
{%- endif %}

{#- A row that lacks part of its key, as does someone screened without an identifier, has no rival. #}
{%- set row_key = (['participant_id'] if log.per_participant else []) + log.one_row_per %}

{{ col(name, 'decided') }} as (
    select
        * exclude (":content", ":screened_out"{{ ', ":met"' if name == 'screening' and criteria }}),
        {%- if name == 'screening' and criteria %}
        list_where([{{ texts(criteria) }}], list_transform(":met", lambda met: met is false)) as failed_criteria,
        case when len(failed_criteria) > 0 then false when list_count(":met") = len(":met") then true end as is_eligible,
        {%- elif name == 'screening' %}
        cast([] as varchar[]) as failed_criteria,
        true as is_eligible,
        {%- endif %}
        {%- if log.one_row_per %}
        case
            when ":screened_out" is not null then ":screened_out"
            when {% for part in row_key %}{{ col(part) }} is null or {% endfor %}row_number() over rivals = 1 then 'kept'
            when ":content" = first_value(":content") over rivals then 'repeat'
            else 'conflict'
        end as fate,
        {%- else %}
        coalesce(":screened_out", 'kept') as fate,
        {%- endif %}
        row_number() over (partition by participant_id, ":content" order by row_id) > 1 as ":is_copy"
    from {{ col(name, 'scored' if is_scored else 'coded') }}
    {%- if log.one_row_per %}
    window rivals as (partition by {% for part in row_key %}{{ col(part) }}, {% endfor %}":screened_out" order by row_id)
    {%- endif %}
),
{%- endfor %}

-- The columns that this table always has, in their order. Each log adds its own.
headings as (
    select
        {{ keys }},
        wave_entry as wave,
        logged_on,
        has_unreadable_date,
        '' as fate,
        false as ":is_copy",
        false as is_eligible,
        cast([] as varchar[]) as failed_criteria
    from matched
    limit 0
)

select * from headings
{%- for name in logs %}
union all by name
select * from {{ col(name, 'decided') }}
{%- endfor %}
