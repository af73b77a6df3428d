{# A field's cell of `stg_records` as an entry, in which a blank is ''. #}
{% macro field_entry(name, field) -%}
    {%- set spellings = blanks(field) -%}
    macros.as_entry(cells[{{ text(name) }}]{{ ', blanks := [' ~ texts(spellings) ~ ']' if spellings | length < 3 }})
{%- endmacro %}


{# Several cells of `stg_records`, named `<prefix>0` and so on, as one code. #}
{% macro record_combination(prefix, count) -%}
    {%- set parts = [] -%}
    {%- for n in range(count) %}{% do parts.append('cells[' ~ text(prefix ~ n) ~ ']') %}{% endfor -%}
    {{ 'macros.combination([' ~ parts | join(', ') ~ '])' if parts else 'cast(null as varchar)' }}
{%- endmacro %}


{# A score of one row: its SQL, or the mean of its parts when at least `min_answered` have values. #}
{% macro row_score(score) -%}
    {%- if score.sql -%}
        try(cast({{ score.sql }} as {{ score.sql_type | lower }}))
    {%- else -%}
        {%- set parts = [] -%}
        {%- for part in score.parts -%}
            {%- do parts.append((score.reverse[part] | sum ~ ' - ' if part in score.reverse else '') ~ col(part)) -%}
        {%- endfor -%}
        macros.row_mean([{{ listed(parts) }}], {{ score.min_answered }})
    {%- endif -%}
{%- endmacro %}


{# Whether a screened person meets a criterion: true, false, or NULL when the log does not say. #}
{% macro meets(criterion) -%}
    {%- if criterion.tolerated -%}
        if(arm is not null and {{ holds('try(' ~ criterion.tolerated ~ ')') }}, true, try({{ criterion.met }}))
    {%- else -%}
        try({{ criterion.met }})
    {%- endif -%}
{%- endmacro %}
