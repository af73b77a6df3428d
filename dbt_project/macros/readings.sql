{# For each variable, the ways of spelling it that intake found, each with its files. #}
{% macro get_readings() %}
    {%- set relation = source('raw', 'readings') -%}
    {%- set found = {} -%}
    {%- if execute -%}
        {%- set query -%}
            select variable, to_json(list(
                {'source_id': source_id, 'files': files, 'rule': rule, 'recodes': recodes::json}
                order by source_id, files
            ))::varchar
            from (
                select variable, source_id, rule, recodes, list(file order by file) as files
                from {{ relation }}
                group by all
            )
            group by variable
        {%- endset -%}
        {%- for row in run_query(query) %}{% do found.update({row[0]: fromjson(row[1])}) %}{% endfor -%}
    {%- endif -%}
    {{ return(found) }}
{% endmacro %}


{#
    A cell in the plain spelling: a decimal point, an ISO date, the plan's code. The row must have
    `source_id` and `file`. What does not fit the file's way of spelling is left as it is.
#}
{% macro as_read(cell, readings) -%}
    {%- if readings -%}
    case
        {%- for reading in readings %}
        when source_id = {{ reading.source_id }} and file in ({{ texts(reading.files) }}) then case
            {%- for stored, meaning in (reading.recodes or {}).items() %}
            when {{ cell }} = {{ text(stored) }}
                then {{ 'chr(30) || ' ~ text(meaning.reason) if meaning.reason else text(meaning.entry) }}
            {%- endfor %}
            when true then {{ by_rule(cell, reading.rule) }}
        end
        {%- endfor %}
        else {{ cell }}
    end
    {%- else -%}
    {{ cell }}
    {%- endif -%}
{%- endmacro %}


{# The same for a list of cells, such as the columns of the arm. #}
{% macro each_as_read(name, readings) -%}
    {%- for variable, found in readings.items() if variable.startswith(':' ~ name) %}
        {%- if loop.first %}list_transform({{ name }}, lambda part, place: case{% endif %}
        when place = {{ variable[name | length + 1:] }} then {{ as_read('part', found) }}
        {%- if loop.last %} else part end){% endif %}
    {%- else %}{{ name }}
    {%- endfor %}
{%- endmacro %}


{# `raw.records`, with its keys and cells in the plain spelling. #}
{% macro records_as_read() -%}
    {%- set readings = get_readings() -%}
    (
        select
            row_id,
            record_set,
            file,
            file_row,
            {%- for name in ('participant', 'wave', 'dated') %}
            {{ as_read(name, readings[':records.' ~ name]) }} as {{ name }},
            {%- endfor %}
            {%- for variable, found in readings.items() if variable.startswith('cells.') %}
            {%- set name = text(variable.partition('.')[2]) %}
            {% if loop.first %}map_concat(cells, {% endif %}map { {{ name }}: {{ as_read('cells[' ~ name ~ ']', found) }} }
            {{- ') as cells' if loop.last else ',' }}
            {%- else %}
            cells
            {%- endfor %}
        from {{ source('raw', 'records') }}
    )
{%- endmacro %}


{# The reason of an entry that its file declares missing, which `as_read` marks; or NULL. #}
{% macro reason_in_file(entry) -%}
    case when starts_with({{ entry }}, chr(30)) then substr({{ entry }}, 2) end
{%- endmacro %}


{% macro by_rule(cell, rule) -%}
    {%- set entry = 'trim(' ~ cell ~ ", e' \\t\\r\\n' || chr(160))" -%}
    {%- if not rule -%}
        {{ cell }}
    {%- elif rule.startswith('pad_') -%}
        case
            when regexp_full_match({{ code(cell) }}, '[0-9]{1,{{ rule[4:] }}}')
                then lpad({{ code(cell) }}, {{ rule[4:] }}, '0')
            else {{ cell }}
        end
    {%- elif 'comma' in rule -%}
        {{ plain_number(entry, rule) }}
    {%- else -%}
        coalesce(strftime({{ spelt_date(entry, rule) }}, '%Y-%m-%d'), {{ cell }})
    {%- endif -%}
{%- endmacro %}


{#
    `thousands_comma` reads 1,234.5. `decimal_comma` reads 1.234,5 and 1 234,5, and
    `decimal_comma_grouped` also takes 1.234 for a whole number.
#}
{% macro plain_number(entry, rule) -%}
    {%- set lead = '[-+]?[1-9][0-9]{0,2}' -%}
    case
        {%- if rule == 'thousands_comma' %}
        when regexp_full_match({{ entry }}, '{{ lead }}(,[0-9]{3})+(\.[0-9]+)?') then replace({{ entry }}, ',', '')
        {%- else %}
        when regexp_full_match({{ entry }}, '[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?') then replace({{ entry }}, ',', '.')
        when regexp_full_match(
            {{ entry }},
            '{{ lead }}([. \xa0\x{202f}][0-9]{3})+(,[0-9]+){{ "?" if rule == "decimal_comma_grouped" }}'
        ) then replace(regexp_replace({{ entry }}, '[^-+0-9,]', '', 'g'), ',', '.')
        {%- endif %}
        else {{ entry }}
    end
{%- endmacro %}


{# A date in figures, with the name of its month, or as a count of days. Its time is dropped. #}
{% macro spelt_date(entry, order) -%}
    {%- set epochs = {'excel': '1899-12-30', 'excel_1904': '1904-01-01', 'stata': '1960-01-01'} -%}
    {%- set figures = {'day_first': 'dmy', 'month_first': 'mdy', 'year_first': 'ymd'} -%}
    {%- set year, small, month = '([0-9]{4}|[0-9]{2})', '([0-9]{1,2})', '([A-Za-z]{3,9})' -%}
    {%- set mark, gap, nth = '[-/.] ?', '[-/., ]*', '(?:st|nd|rd|th)?' -%}
    coalesce(
        {{ date_from(entry, '([0-9]{4})' ~ mark ~ small ~ mark ~ small, 'ymd') }},
        {{ date_from(entry, '((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})', 'ymd') }},
        {%- if order in epochs %}
        case when regexp_full_match({{ entry }}, '-?[0-9]{1,5}([.,][0-9]+)?')
            then date '{{ epochs[order] }}' + try_cast(regexp_extract({{ entry }}, '^-?[0-9]+') as integer)
        end,
        {%- elif order in figures %}
        {{ date_from(entry, small ~ mark ~ small ~ mark ~ (small if order == 'year_first' else year), figures[order]) }},
        {%- endif %}
        {{ date_from(entry, '(?:[A-Za-z]+,? )?' ~ small ~ nth ~ gap ~ month ~ gap ~ year, 'dmy') }},
        {{ date_from(entry, '(?:[A-Za-z]+,? )?' ~ month ~ gap ~ small ~ nth ~ '[-/., ]+' ~ year, 'mdy') }}
    )
{%- endmacro %}


{# The date whose three parts a pattern finds, in the order given. Two digits are 1950 to 2049. #}
{% macro date_from(entry, pattern, order) -%}
    list_transform(
        [regexp_extract({{ entry }}, '^{{ pattern }}(?:$|[ ,:T])', [{{ texts(order | list) }}])],
        lambda parts: try(make_date(
            parts.y::integer + case when length(parts.y) = 4 then 0 when parts.y::integer < 50 then 2000 else 1900 end,
            coalesce(
                try_cast(parts.m as integer),
                month(try_strptime(replace(lower(parts.m) || '.', 'sept.', 'sep.'), ['%b.', '%B.']))
            ),
            parts.d::integer
        ))
    )[1]
{%- endmacro %}
