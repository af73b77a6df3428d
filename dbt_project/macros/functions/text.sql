{% macro text_functions() -%}
-- Text without the space around it.
create or replace macro macros.trimmed(cell) as trim(cell, e' \t\r\n' || chr(160));

-- A cell as a code. `1.0` is `1`, and `001` keeps its zeros.
create or replace macro macros.as_code(cell) as case
    when contains(cell, '.0') then regexp_replace(macros.trimmed(cell), '^(-?[0-9]+)\.0+$', '\1')
    else macros.trimmed(cell)
end;

-- An identifier, arm or block as a code. Blank is NULL.
create or replace macro macros.as_key(cell, blanks := ['', 'NA', '.']) as case
    when macros.as_code(cell) not in blanks then nfc_normalize(macros.as_code(cell))
end;

-- A cell of a log as a code. Blank is ''.
create or replace macro macros.as_entry(cell, blanks := ['', 'NA', '.']) as
    coalesce(macros.as_key(cell, blanks := blanks), '');

-- Several cells as one code, `a / b`. NULL when any is blank.
create or replace macro macros.combination(cells) as case
    when list_bool_and(list_transform(cells, lambda cell: macros.as_key(cell) is not null))
        then array_to_string(list_transform(cells, lambda cell: macros.as_key(cell)), ' / ')
end;

-- A participant or cluster as a code. The cells of several columns land with chr(31) between them.
create or replace macro macros.as_identifier(cell) as case
    when contains(cell, chr(31)) then macros.combination(string_split(cell, chr(31)))
    else macros.as_key(cell)
end;

-- A condition from the plan. NULL is not true.
create or replace macro macros.holds(condition) as coalesce(cast(condition as boolean), false);

-- A number as text, with no `.0`.
create or replace macro macros.number_text(number) as regexp_replace(cast(number as varchar), '\.0$', '');
{%- endmacro %}
