{# A cell of `raw.records` without the space around it. A blank is ''. #}
{% macro record_entry(name, meaningful=[]) -%}
    coalesce({{ key('cells[' ~ text(name) ~ ']', meaningful) }}, '')
{%- endmacro %}


{# Several cells of `raw.records`, named `<prefix>0` and so on, as one code. #}
{% macro record_combination(prefix, count) -%}
    {%- set parts = [] -%}
    {%- for n in range(count) %}{% do parts.append('cells[' ~ text(prefix ~ n) ~ ']') %}{% endfor -%}
    {{ combination('[' ~ parts | join(', ') ~ ']') if parts else 'cast(null as varchar)' }}
{%- endmacro %}


{# A field's status, by the rules that clean an item. #}
{% macro field_status(name, field) -%}
    {%- set entry = col(name, 'entry') -%}
    case
        {%- for missing_code, reason in field.missing.items() %}
        when {{ is_missing_code(entry, col(name, 'typed'), missing_code, field) }} then {{ text(reason) }}
        {%- endfor %}
        when {{ entry }} = '' then 'nonresponse'
        when {{ is_in_codebook(col(name, 'typed'), field) }} then 'observed'
        else coalesce({{ reason_in_file(entry) }}, 'invalid')
    end as {{ col(name, 'status') }}
{%- endmacro %}


{# A score of one row: its SQL, or the mean of its parts when at least `min_answered` have values. #}
{% macro row_score(score) -%}
    {%- if score.sql -%}
        try(cast({{ score.sql }} as {{ score.sql_type }}))
    {%- else -%}
        {%- set parts -%}
            cast([
                {%- for part in score.parts %}
                {% if part in score.reverse %}{{ score.reverse[part] | sum }} - {% endif %}{{ col(part) }}{{ ',' if not loop.last }}
                {%- endfor %}
            ] as double[])
        {%- endset -%}
        case when list_count({{ parts }}) >= {{ score.min_answered }} then list_avg({{ parts }}) end
    {%- endif -%}
{%- endmacro %}


{# Whether a screened person meets a criterion: true, false, or NULL when the log does not say. #}
{% macro meets(criterion) -%}
    {%- if criterion.tolerated -%}
        case when arm is not null and {{ holds('try(' ~ criterion.tolerated ~ ')') }} then true else try({{ criterion.met }}) end
    {%- else -%}
        try({{ criterion.met }})
    {%- endif -%}
{%- endmacro %}


{# The rows that a summary uses, each with its value. #}
{% macro summary_rows(summary, log_rows) -%}
    select participant_id, wave as row_wave, logged_on, row_id, try({{ summary.value }}) as row_value
    from {{ log_rows }}
    where log = {{ text(summary.log) }} and fate = 'kept' and {{ holds('try(' ~ summary.where ~ ')') }}
{%- endmacro %}


{# A summary's statistic over `summary_rows`. With no rows, counts and sums are 0. #}
{% macro summarised(summary) -%}
    {%- set number = 'cast(row_value as double)' -%}
    {%- set order = 'order by logged_on nulls first, row_id' -%}
    cast({{ {
        'count': 'count(*) filter (where row_value)',
        'any': 'count(*) filter (where row_value) > 0',
        'distinct': 'count(distinct row_value)',
        'sum': 'case when count(row_value) = count(row_id) then coalesce(sum(' ~ number ~ ' ' ~ order ~ '), 0) end',
        'mean': 'avg(' ~ number ~ ' ' ~ order ~ ')',
        'min': 'min(row_value)',
        'max': 'max(row_value)',
        'first': 'first(row_value ' ~ order ~ ') filter (where row_value is not null)',
        'last': 'last(row_value ' ~ order ~ ') filter (where row_value is not null)',
    }[summary.statistic] }} as {{ summary.sql_type }})
{%- endmacro %}


{# Whether one of `summary_rows` counts at a row of `visits`. #}
{% macro in_span(summary) -%}
    {%- if summary.span == 'study' -%}
        true
    {%- elif not summary.by_date -%}
        {{ 'row_wave = visits.wave' if summary.span == 'wave' else 'list_contains(waves_so_far, row_wave)' }}
    {%- else -%}
        logged_on <= wave_completed
        {%- if summary.span == 'wave' %} and logged_on > coalesce(last_completed, date '0001-01-01'){% endif %}
    {%- endif -%}
{%- endmacro %}


{# Why a summary has a value at a wave, or none. #}
{% macro summary_status(summary) -%}
    case
        {%- if summary.waves %}
        when visits.wave not in ({{ texts(summary.waves) }}) then 'not_asked'
        {%- endif %}
        {%- if summary.span != 'study' and summary.by_date %}
        when any_value(wave_completed) is null then 'unit_nonresponse'
        {%- endif %}
        when {{ summarised(summary) }} is not null then 'observed'
        when count(row_id) = 0 then 'not_logged'
        else 'incomplete_log'
    end
{%- endmacro %}
