{# Each source's `where`, with what the plan says of the columns that it reads. #}
{% macro get_wheres() %}
    {%- set relation, found = source('raw', 'plan_wheres'), [] -%}
    {%- if execute -%}
        {%- for row in run_query('select source_id, condition, columns from ' ~ relation ~ ' order by 1') -%}
            {%- do found.append({'source_id': row[0], 'sql': row[1], 'columns': fromjson(row[2])}) -%}
        {%- endfor -%}
    {%- endif -%}
    {{ return(found) }}
{% endmacro %}


{# Whether a row of the roster or the answers goes on: its source has no `where`, or it meets it. #}
{% macro meets_where() -%}
    where_row_id is null or where_row_id in (select where_row_id from {{ ref('stg_where_rows') }} where is_kept)
{%- endmacro %}


{#
    Judges the `where_cells` of one source. A cell is read as cleaning reads it, but is held to no range.
    A blank or a missing code is NULL, unless the condition compares its column with that very code.
#}
{% macro judged_by_where(where, readings) -%}
    with entered as (
        select row_id as ":row_id"
        {%- for cell in where.columns %}
        {%- set received, found = 'cells[' ~ text(cell.name) ~ ']', readings['where.' ~ cell.name] %}
        , macros.as_code({{ in_plain_characters(received, found) }}) as {{ col(cell.name, 'written') }}
        , {{ as_entry('macros.as_code(' ~ as_read(received, found) ~ ')', cell) }} as {{ col(cell.name, 'entry') }}
        {%- endfor %}
        from where_cells
        where source_id = {{ where.source_id }}
    ),

    typed as (
        select *
        {%- for cell in where.columns %}
        {%- set entry = col(cell.name, 'entry') %}
        , {{ where_value(cell) }} as {{ col(cell.name, 'typed') }}
        , {{ entry }} = '' or macros.reason_in_file({{ entry }}) is not null
            {%- for code in cell.missing %}
            or macros.holds({{ is_missing_code(entry, 'macros.as_' ~ ('date' if cell.type == 'date' else 'number') ~ '(' ~ entry ~ ')', code, cell) }})
            {%- endfor %} as {{ col(cell.name, 'is_missing') }}
        {%- endfor %}
        from entered
    ),

    valued as (
        select *
        {%- for cell in where.columns %}
        , {{ unless_missing(cell) }} as {{ col(cell.name) }}
        {%- endfor %}
        from typed
    )

    select
        ":row_id",
        macros.holds(try({{ where.sql }})),
        {%- for cell in where.columns %}
        {{ 'or ' if not loop.first }}({{ col(cell.name, 'typed') }} is null and not {{ col(cell.name, 'is_missing') }})
        {%- endfor %}
    from valued
{%- endmacro %}


{#
    A cell as the kind of value that the condition takes it for. Text may be compared as it is
    written, as its code or as its label: whichever of them the condition names.
#}
{% macro where_value(cell) -%}
    {%- set written, entry = col(cell.name, 'written'), col(cell.name, 'entry') -%}
    {%- set code = 'coalesce(' ~ matching_code(entry, cell.codes, 8) ~ ', ' ~ entry ~ ')' if cell.codes else entry -%}
    {%- if cell.kind == 'date' -%}
        macros.as_date({{ entry }})
    {%- elif cell.kind == 'number' -%}
        macros.finite(coalesce(macros.as_number_or_truth({{ code }}), macros.as_number({{ written }})))
    {%- elif cell.kind == 'truth' -%}
        coalesce(macros.truth({{ code }}, true, false), try_cast({{ written }} as boolean))
    {%- else -%}
        {%- set labels, branches = [], [] -%}
        {%- for each, label in cell.codes.items() if label %}{% do labels.append((code ~ ' = ' ~ text(each), text(label))) %}{% endfor -%}
        {%- for spelling in [written, entry, code, first_of(labels, code)] | unique if cell.named -%}
            {%- do branches.append((is_named(spelling, cell), spelling)) -%}
        {%- endfor -%}
        {{ first_of(branches, written) }}
    {%- endif -%}
{%- endmacro %}


{% macro unless_missing(cell) -%}
    {%- set value = col(cell.name, 'typed') -%}
    {%- set known = 'not ' ~ col(cell.name, 'is_missing') ~ (' or ' ~ is_named(value, cell) if cell.named else '') -%}
    {%- if cell.kind == 'text' -%}
        (case when {{ known }} then {{ value }}{{ " else ''" if '' in cell.named }} end) collate nocase
    {%- else -%}
        case when {{ known }} then {{ value }} end
    {%- endif -%}
{%- endmacro %}


{# Whether a value is one of those that the condition compares its column with. #}
{% macro is_named(value, cell) -%}
    {%- if cell.kind == 'text' -%}
        list_contains(list_transform([{{ texts(cell.named) }}], lambda word: lower(word)), lower({{ value }}))
    {%- else -%}
        list_contains(try_cast([{{ texts(cell.named) }}] as {{ cell.sql_type }}[]), {{ value }})
    {%- endif -%}
{%- endmacro %}
