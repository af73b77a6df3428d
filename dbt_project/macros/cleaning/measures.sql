{#
    The scores of a scale's items, as a list. A reversed item is min + max - value, by the
    codebook's range. An item with a key is 1 when right and 0 when wrong.
#}
{% macro item_scores(measure) -%}
    cast([
        {%- for part in measure.parts %}
        {%- if measure.key and part in measure.key %}
        {%- set key = measure.key[part] %}
        case
            {%- if measure.counts_as_wrong %}
            when {{ col(part, 'status') }} in ({{ texts(measure.counts_as_wrong) }}) then 0
            {%- endif %}
            when {{ col(part) }} is null then null
            {%- if key.is_select_all %}
            when list_sort({{ col(part) }}) = list_sort([{{ texts(key.right) }}]) then 1
            {%- else %}
            when {{ col(part) }} in ({{ texts(key.right) }}) then 1
            {%- endif %}
            else 0
        end
        {%- else %}
        {% if part in measure.reverse %}{{ measure.reverse[part] | sum }} - {% endif %}{{ col(part) }}
        {%- endif %}{{ ',' if not loop.last }}
        {%- endfor %}
    ] as double[])
{%- endmacro %}


{# A `sum` or `mean` of the answered items, when at least `min_answered` are. #}
{% macro scale(measure, scores) -%}
    case when list_count({{ scores }}) >= {{ measure.min_answered }} then
        {%- if measure.scale == 'mean' %}
        list_sum({{ scores }}) / list_count({{ scores }})
        {%- elif measure.prorate %}
        list_sum({{ scores }}) * {{ measure.parts | length }} / list_count({{ scores }})
        {%- else %}
        list_sum({{ scores }})
        {%- endif %}
    end
{%- endmacro %}


{# A measure before its type is enforced. A calculation that fails, such as sqrt(-1), is NULL. #}
{% macro computed(name, measure, sql) -%}
    {%- if measure.score_of -%}
        {%- set expression = col(measure.score_of, 'scores') ~ '[' ~ measure.factor_number ~ ']' -%}
    {%- else -%}
        {%- set expression = scale(measure, col(name, 'parts')) if measure.scale else attempted(sql, measure) -%}
    {%- endif -%}
    {%- if measure.type == 'category' -%}
        nullif(regexp_replace(cast({{ expression }} as varchar), '^(-?[0-9]+)\.0+$', '\1'), '')
    {%- else -%}
        cast({{ expression }} as {{ 'date' if measure.type == 'date' else 'double' }})
    {%- endif -%}
{%- endmacro %}


{# DuckDB cannot `try` a window function. #}
{% macro attempted(sql, measure) -%}
    {{ sql if measure.has_window else 'try(' ~ sql ~ ')' }}
{%- endmacro %}


{#
    The status of the first of `inputs` that is missing. An input that does not apply settles it
    when every input is needed. Otherwise another could have stood in, so it comes last.
#}
{% macro first_reason(inputs, needs_all=false) -%}
    {%- set does_not_apply -%}
        when 'not_applicable' in ({% for input in inputs %}{{ col(input, 'status') }}, {% endfor %}'') then 'not_applicable'
    {%- endset -%}
    case
        {{ does_not_apply if needs_all }}
        {%- for input in inputs %}
        when {{ col(input, 'status') }} not in ('observed', 'edited', 'not_asked', 'not_applicable') then {{ col(input, 'status') }}
        {%- endfor %}
        {{ does_not_apply if not needs_all }}
        when true then 'undefined'
    end
{%- endmacro %}


{# Why the plan gives a participant no value, whatever the answers would come to; or NULL. #}
{% macro ruled_out(measure) -%}
    case
        {%- if measure.waves %}
        when wave not in ({{ texts(measure.waves) }}) then 'not_asked'
        {%- endif %}
        {%- if measure.applies %}
        {%- set applies = 'cast(' ~ attempted(measure.applies.sql, measure) ~ ' as boolean)' %}
        when not {{ applies }} then 'not_applicable'
        when {{ applies }} is null then {{ first_reason(measure.applies.inputs) }}
        {%- endif %}
        {%- for reason, condition in measure.missing_when or [] %}
        when {{ holds(attempted(condition, measure)) }} then {{ text(reason) }}
        {%- endfor %}
        when false then cast(null as varchar)
    end
{%- endmacro %}


{#
    Why a measure has its value or none. A missing measure takes the reason of its first missing
    input. One that contradicts its declared type is `wrong_type`, never rounded to fit.
#}
{% macro measure_status(name, measure) -%}
    {%- set value = col(name, 'computed') -%}
    case
        when {{ col(name, 'ruled_out') }} is not null then {{ col(name, 'ruled_out') }}
        {%- if measure.type != 'category' %}
        when not isfinite({{ value }}) then 'undefined'
        {%- elif measure.codes %}
        when {{ value }} not in ({{ texts(measure.codes) }}) then 'wrong_type'
        {%- endif %}
        {%- if measure.type == 'binary' %}
        when {{ value }} not in (0, 1) then 'wrong_type'
        {%- elif measure.type == 'count' %}
        when {{ value }} not between 0 and 9e15 or {{ value }} <> floor({{ value }}) then 'wrong_type'
        {%- endif %}
        when {{ value }} is not null then 'observed'
        {%- if measure.score_of %}
        when len({{ col(measure.score_of, 'scores') }}) = 0 then 'not_scored'
        when len({{ col(measure.score_of, 'scores') }}) < {{ measure.factor_number }} then 'not_retained'
        {%- endif %}
        else {{ first_reason(measure.inputs, measure.needs_all) }}
    end
{%- endmacro %}
