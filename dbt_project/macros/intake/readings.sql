{# For each variable, the ways of spelling it that intake found, each with its files. #}
{% macro get_readings() %}
    {%- set relation = source('raw', 'readings') -%}
    {%- set found = {} -%}
    {%- if execute -%}
        {%- set query -%}
            select variable, to_json(list(
                {'source_id': source_id, 'files': files, 'rule': rule, 'recodes': recodes::json, 'replacements': replacements::json}
                order by source_id, files
            ))::varchar
            from (
                select variable, source_id, rule, recodes, replacements, list(file order by file) as files
                -- A warehouse of the first release has no `replacements`.
                from (from {{ relation }} union all by name (select '' as replacements limit 0))
                group by all
            )
            group by variable
        {%- endset -%}
        {%- for row in run_query(query) %}{% do found.update({row[0]: fromjson(row[1])}) %}{% endfor -%}
    {%- endif -%}
    {{ return(found) }}
{% endmacro %}


{#
    A cell in the plain spelling: plain characters, a decimal point, an ISO date, the plan's code. The
    row must have `source_id` and `file`. What does not fit the file's way of spelling is left as it is.
#}
{% macro as_read(cell, readings, depth=8) %}
    {%- set by_file = [] -%}
    {%- for reading in readings or [] -%}
        {%- set recodes, plain = [], namespace(cell=cell) -%}
        {%- for old, new in (reading.replacements or {}).items() -%}
            {%- set plain.cell = 'replace(' ~ plain.cell ~ ', ' ~ text(old) ~ ', ' ~ text(new) ~ ')' -%}
        {%- endfor -%}
        {%- for stored, meaning in (reading.recodes or {}).items() -%}
            {#- `macros.reason_in_file` knows the mark of a value that its file declares missing. -#}
            {%- do recodes.append((
                plain.cell ~ ' = ' ~ text(stored), 'chr(30) || ' ~ text(meaning.reason) if meaning.reason else text(meaning.entry)
            )) -%}
        {%- endfor -%}
        {%- do by_file.append((
            'source_id = ' ~ reading.source_id ~ ' and file in (' ~ texts(reading.files) ~ ')',
            first_of(recodes, by_rule(plain.cell, reading.rule), depth + 4)
        )) -%}
    {%- endfor -%}
    {{ return(first_of(by_file, cell, depth)) }}
{% endmacro %}


{# The same, but only as far as its characters: no rule is applied, and no code replaced. #}
{% macro in_plain_characters(cell, readings) %}
    {%- set characters = [] -%}
    {%- for each in readings or [] if each.replacements -%}
        {%- do characters.append({'source_id': each.source_id, 'files': each.files, 'replacements': each.replacements}) -%}
    {%- endfor -%}
    {{ return(as_read(cell, characters)) }}
{% endmacro %}


{# `as_read` for a list of cells, such as the columns of the arm. #}
{% macro each_as_read(name, readings, cells=none) %}
    {%- set by_place = [] -%}
    {%- for variable, found in readings.items() if variable.startswith(':' ~ name) and variable != ':' ~ name -%}
        {%- do by_place.append(('place = ' ~ variable[name | length + 1:], as_read('part', found, 12))) -%}
    {%- endfor -%}
    {%- set cells = cells or name -%}
    {{ return('list_transform(' ~ cells ~ ', lambda part, place: ' ~ first_of(by_place, 'part') ~ ')' if by_place else cells) }}
{% endmacro %}


{# `as_read` for a participant or cluster, which may be the cells of several columns. #}
{% macro identifier_as_read(cell, name, readings) %}
    {%- set parts = 'string_split(' ~ cell ~ ', chr(31))' -%}
    {%- set read = each_as_read(name, readings, parts) -%}
    {%- set several = [('contains(' ~ cell ~ ', chr(31))', 'array_to_string(' ~ read ~ ', chr(31))')] -%}
    {{ return(first_of(several if read != parts else [], as_read(cell, readings[':' ~ name]))) }}
{% endmacro %}


{# Calls the function in functions/spellings.sql for a rule of `raw.readings`. #}
{% macro by_rule(cell, rule) -%}
    {%- set entry = 'macros.trimmed(' ~ cell ~ ')' -%}
    {%- set epochs = {'excel': '1899-12-30', 'excel_1904': '1904-01-01', 'stata': '1960-01-01'} -%}
    {%- if not rule -%}
        {{ cell }}
    {%- elif rule.startswith('pad_') -%}
        macros.padded({{ cell }}, {{ rule[4:] }})
    {%- elif 'comma' in rule -%}
        macros.{{ rule }}({{ entry }})
    {%- elif rule in epochs -%}
        macros.plain_date({{ cell }}, in_own_order := macros.days_since({{ entry }}, date '{{ epochs[rule] }}'))
    {%- elif rule in ('day_first', 'month_first', 'year_first') -%}
        macros.plain_date({{ cell }}, in_own_order := macros.{{ rule }}({{ entry }}))
    {%- else -%}
        macros.plain_date({{ cell }})
    {%- endif -%}
{%- endmacro %}
