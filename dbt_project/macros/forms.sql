{#
    The parts of one cell, from the form that answers it best: one inside the window before one
    outside, and an answer before a blank. With one form per wave there is nothing to choose.
    A `filter` on each aggregate would say the same, but its cost is quadratic in the items.
#}
{% macro best_form(cell, has_several_forms) -%}
    {%- set entry = col(cell.name, 'entry') -%}
    {%- set parts = {
        'text': col(cell.name, 'text'), 'entry': entry, 'row_id': 'row_id', 'is_closed': 'is_closed'
    } -%}
    {%- for part, column in parts.items() %}
        {%- if has_several_forms %}
        , arg_min(
            {{ column }}, case when {{ entry }} is not null then (is_closed, {{ entry }} = '', precedence) end
        ) as {{ col(cell.name, part) }}
        {%- else %}
        , {{ column }} as {{ col(cell.name, part) }}
        {%- endif %}
    {%- endfor %}
{%- endmacro %}


{# Whether a source has several files, or two rows that may be for one participant and wave. #}
{% macro has_rival_rows() %}
    {%- set query -%}
        select 1 from {{ source('raw', 'answers') }}
        group by source_id, part
        having
            count(distinct file) > 1
            or count(distinct (ltrim({{ key('participant') }}, '0'), lower({{ key('wave') }}))) < count(*)
    {%- endset -%}
    {{ return(execute and run_query(query) | length > 0) }}
{% endmacro %}


{# The entries that count in a row: its part's, and only items that are asked at its wave. #}
{% macro entries_asked(cells, wave=none, by_meaning=false) -%}
    {%- for cell in cells %}
        {%- set entry = meaning(col(cell.name, 'entry'), cell) if by_meaning else col(cell.name, 'entry') %}
        {% if cell.waves %}case when {{ wave }} is null or {{ wave }} in ({{ texts(cell.waves) }}) then {{ entry }} end
        {%- else %}{{ entry }}{% endif %},
    {%- endfor %}
        ''
{%- endmacro %}
