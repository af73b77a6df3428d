{# Whether a row of int_log_rows is one that a summary uses. #}
{% macro is_summarised(summary) -%}
    log = {{ text(summary.log) }} and fate = 'kept'
    {%- if summary.where != 'true' %} and {{ holds('try(' ~ summary.where ~ ')') }}{% endif %}
{%- endmacro %}


{# Those rows, each with its value, as a subquery. #}
{% macro summary_rows(summary) -%}
    (
        select participant_id, wave as row_wave, logged_on, row_id, try({{ summary.value }}) as row_value
        from log_rows
        where {{ is_summarised(summary) }}
    )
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
