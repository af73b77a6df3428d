{# The answered items in order, each as its option's position and the number of options. #}
{% macro picked_options(pattern) -%}
    list_filter([
        {%- for item, options in pattern.options.items() %}
        {
            'pick': list_position([{{ texts(options) }}], regexp_replace(cast({{ col(item) }} as varchar), '\.0$', '')),
            'size': {{ options | length }}
        }{{ ',' if not loop.last }}
        {%- endfor %}
    ], lambda answer: answer.pick is not null)
{%- endmacro %}


{# Whether a condition on `i` holds for every answer from the `first` on. #}
{% macro at_every_step(picks, first, condition) -%}
    list_bool_and(list_transform(range({{ first }}, len({{ picks }}) + 1), lambda i: {{ condition }}))
{%- endmacro %}


{#
    The pattern in `picked_options`. Cycling goes through the options in order, up or down, and at
    the end starts again (1 2 3 1 2 3, 3 2 1 3 2 1) or turns back (1 2 3 2 1, 1 2 3 3 2 1).
#}
{% macro response_pattern(picks, pattern) -%}
    {%- set now, last, before = picks ~ '[i].pick', picks ~ '[i - 1].pick', picks ~ '[i - 2].pick' -%}
    {%- set size, last_size = picks ~ '[i].size', picks ~ '[i - 1].size' -%}
    {%- set different = 'list_unique(list_transform(' ~ picks ~ ', lambda answer: answer.pick))' -%}
    {%- set at_end = '(' ~ last ~ ' = 1 or ' ~ last ~ ' >= least(' ~ size ~ ', ' ~ last_size ~ '))' -%}
    {%- set up -%}
        {{ now }} = {{ last }} + 1 or ({{ now }} = 1 and {{ last }} >= least({{ size }}, {{ last_size }}))
    {%- endset -%}
    {%- set down -%}
        {{ now }} = {{ last }} - 1 or ({{ now }} = {{ size }} and ({{ last }} = 1 or {{ last }} > {{ size }}))
    {%- endset -%}
    {%- set to_and_fro -%}
        abs({{ now }} - {{ last }}) <= 1 and abs({{ last }} - {{ before }}) <= 1 and case
            when {{ at_end }} then {{ now }} <> {{ last }} or {{ last }} <> {{ before }}
            else {{ now }} <> {{ last }} and {{ now }} - {{ last }} = {{ last }} - {{ before }}
        end
    {%- endset -%}
    case
        when len({{ picks }}) < {{ pattern.min_answered }} then 'none'
        when {{ different }} = 1 then 'same'
        when {{ different }} = 2
            then if({{ at_every_step(picks, 2, now ~ ' <> ' ~ last) }}, 'alternating', 'none')
        when
            {{ at_every_step(picks, 2, up) }}
            or {{ at_every_step(picks, 2, down) }}
            or {{ at_every_step(picks, 3, to_and_fro) }}
            then 'cycling'
        else 'none'
    end
{%- endmacro %}
