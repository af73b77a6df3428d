{# The rows of `relation`, with where each completion date lies in a window that starts on `start`. #}
{% macro judged_by_window(relation, start) -%}
    {{ start }} as window_start,
    coalesce({{ relation }}.completed_on < {{ start }} + {{ relation }}.opens, false) as is_early,
    coalesce({{ relation }}.completed_on > {{ start }} + {{ relation }}.late, false) as is_late,
    coalesce({{ relation }}.completed_on > {{ start }} + {{ relation }}.closes, false) as is_closed
{%- endmacro %}


{# Each participant's `event_on`: the day from which a wave's window is counted. #}
{% macro anchor_days(plan, anchor, source_rows) -%}
    {%- if anchor.kind == 'wave' -%}
        select
            participant_id,
            coalesce(max(completed_on) filter (where not is_closed), max(completed_on)) as event_on
        from {{ source_rows }}
        where part = 'items' and fate = 'kept' and wave = {{ text(anchor.wave) }}
        group by participant_id
    {%- elif anchor.kind == 'summary' -%}
        {%- set summary = plan.summaries[anchor.name] -%}
        select participant_id, {{ summarised(summary) }} as event_on
        from ({{ summary_rows(summary, 'log_rows') }})
        group by participant_id
    {%- else -%}
        {%- set cell = plan.cells[anchor.name] -%}
        {%- set entry = col(cell.name, 'entry') -%}
        {%- set corrected = 'coalesce(' ~ as_entry('line.new', cell) ~ ', held.' ~ entry ~ ')' -%}
        select held.participant_id, min({{ typed(corrected, cell) }}) as event_on
        from (
            select
                kept.participant_id,
                {{ text(anchor.wave) }} as wave,
                arg_min({{ entry }}, ({{ entry }} = '', kept.precedence)) as {{ entry }}
            from {{ source_rows }} as kept
            inner join answers on kept.row_id = answers.row_id
            where kept.fate in ('kept', 'blank') and not kept.is_closed
                {%- if anchor.wave %} and kept.wave = {{ text(anchor.wave) }}{% endif %}
            group by kept.participant_id
        ) as held
        left join ({{ correction_lines(plan) }}) as line on {{ corrects('line', cell, 'held') }}
        where {{ corrected }} <> ''
            {%- for missing_code in cell.missing %}
            and not {{ holds(is_missing_code(corrected, typed(corrected, cell), missing_code, cell)) }}
            {%- endfor %}
        group by held.participant_id
    {%- endif -%}
{%- endmacro %}
