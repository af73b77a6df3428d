{# Where a row's completion date lies in a window that starts on `start`. #}
{% macro judged_by_window(start) -%}
        {{ start }} as window_start,
        coalesce(completed_on < {{ start }} + opens, false) as is_early,
        coalesce(completed_on > {{ start }} + late, false) as is_late,
        coalesce(completed_on > {{ start }} + closes, false) as is_closed
{%- endmacro %}


{#
    Each participant's `event_on`: the day from which a wave's window is counted. It is the body of
    a CTE, in a query that also has `answers`, `corrections` and `log_rows`.
#}
{% macro anchor_days(plan, anchor, source_rows) -%}
    {%- if anchor.kind == 'wave' -%}
    select
        participant_id,
        coalesce(max(completed_on) filter (where not is_closed), max(completed_on)) as event_on
    from {{ source_rows }}
    where part = 'items' and fate = 'kept' and wave = {{ text(anchor.wave) }}
    group by participant_id
    {%- elif anchor.kind == 'summary' -%}
    select participant_id, {{ summarised(plan.summaries[anchor.name]) }} as event_on
    from {{ summary_rows(plan.summaries[anchor.name]) }}
    group by participant_id
    {%- else -%}
    {{ answered_days(plan, plan.cells[anchor.name], anchor.wave, source_rows) }}
    {%- endif -%}
{%- endmacro %}


{# The same for a date that was asked. Cleaning comes later, so it is corrected and typed here. #}
{% macro answered_days(plan, cell, wave, source_rows) -%}
    {%- set entry = col(cell.name, 'entry') -%}
    {%- set corrected = 'coalesce(' ~ as_entry('corrections.new', cell) ~ ', ' ~ entry ~ ')' if plan.has_corrections else entry -%}
    select held.participant_id, min({{ typed(corrected, cell) }}) as event_on
    from (
        select
            kept.participant_id,
            {{ text(wave) }} as wave,
            arg_min({{ entry }}, ({{ entry }} = '', kept.precedence)) as {{ entry }}
        from {{ source_rows }} as kept
        inner join answers on kept.row_id = answers.row_id
        where kept.fate in ('kept', 'blank') and not kept.is_closed
            {%- if wave %} and kept.wave = {{ text(wave) }}{% endif %}
        group by kept.participant_id
    ) as held
    {%- if plan.has_corrections %}
    left join corrections
        on
            held.participant_id = corrections.participant_id
            and {{ corrects(cell, 'held') }}
    {%- endif %}
    where {{ corrected }} <> ''
        {%- for missing_code in cell.missing %}
        and not {{ holds(is_missing_code(corrected, typed(corrected, cell), missing_code, cell)) }}
        {%- endfor %}
    group by held.participant_id
{%- endmacro %}
