{# Other ways to spell numbers and dates. Each leaves a cell that does not fit as it is. #}
{% macro spelling_functions() -%}
{%- set lead, spaces = '[-+]?[1-9][0-9]{0,2}', '[. \\xa0\\x{202f}]' -%}
{%- set year, small, month = '([0-9]{4}|[0-9]{2})', '([0-9]{1,2})', '([A-Za-z]{3,9})' -%}
{%- set mark, gap, nth, weekday = '[-/.] ?', '[-/., ]*', '(?:st|nd|rd|th)?', '(?:[A-Za-z]+,? )?' -%}
-- An identifier that lost its leading zeros.
create or replace macro macros.padded(cell, width) as case
    when regexp_full_match(macros.as_code(cell), '[0-9]{1,' || width || '}') then lpad(macros.as_code(cell), width, '0')
    else cell
end;

-- 1,234.5
create or replace macro macros.thousands_comma(entry) as case
    when regexp_full_match(entry, '{{ lead }}(,[0-9]{3})+(\.[0-9]+)?') then replace(entry, ',', '')
    else entry
end;

-- 1.234,5 and 1 234,5
create or replace macro macros.decimal_comma(entry) as case
    when regexp_full_match(entry, '[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?') then replace(entry, ',', '.')
    when regexp_full_match(entry, '{{ lead }}({{ spaces }}[0-9]{3})+,[0-9]+')
        then replace(regexp_replace(entry, '[^-+0-9,]', '', 'g'), ',', '.')
    else entry
end;

-- The same, where 1.234 is a whole number.
create or replace macro macros.decimal_comma_grouped(entry) as case
    when regexp_full_match(entry, '{{ lead }}({{ spaces }}[0-9]{3})+') then regexp_replace(entry, '[^-+0-9]', '', 'g')
    else macros.decimal_comma(entry)
end;

-- The date whose three parts a pattern finds, in the order named. Two digits are 1950 to 2049. A time is dropped.
create or replace macro macros.date_from(entry, pattern, part_names) as list_transform(
    [regexp_extract(entry, '^' || pattern || '(?:$|[ ,:T])', part_names)],
    lambda parts: try(make_date(
        parts.y::integer + case when length(parts.y) = 4 then 0 when parts.y::integer < 50 then 2000 else 1900 end,
        coalesce(
            try_cast(parts.m as integer),
            month(try_strptime(replace(lower(parts.m) || '.', 'sept.', 'sep.'), ['%b.', '%B.']))
        ),
        parts.d::integer
    ))
)[1];

create or replace macro macros.day_first(entry) as
    macros.date_from(entry, '{{ small ~ mark ~ small ~ mark ~ year }}', ['d', 'm', 'y']);

create or replace macro macros.month_first(entry) as
    macros.date_from(entry, '{{ small ~ mark ~ small ~ mark ~ year }}', ['m', 'd', 'y']);

create or replace macro macros.year_first(entry) as
    macros.date_from(entry, '{{ small ~ mark ~ small ~ mark ~ small }}', ['y', 'm', 'd']);

create or replace macro macros.days_since(entry, day_zero) as case
    when regexp_full_match(entry, '-?[0-9]{1,5}([.,][0-9]+)?')
        then day_zero + try_cast(regexp_extract(entry, '^-?[0-9]+') as integer)
end;

-- A date that starts with its year, is in the file's own order, or names its month.
create or replace macro macros.plain_date(cell, in_own_order := null) as coalesce(
    strftime(coalesce(
        macros.date_from(macros.trimmed(cell), '([0-9]{4}){{ mark ~ small ~ mark ~ small }}', ['y', 'm', 'd']),
        macros.date_from(macros.trimmed(cell), '((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})', ['y', 'm', 'd']),
        in_own_order,
        macros.date_from(macros.trimmed(cell), '{{ weekday ~ small ~ nth ~ gap ~ month ~ gap ~ year }}', ['d', 'm', 'y']),
        macros.date_from(macros.trimmed(cell), '{{ weekday ~ month ~ gap ~ small ~ nth }}[-/., ]+{{ year }}', ['m', 'd', 'y'])
    ), '%Y-%m-%d'),
    cell
);
{%- endmacro %}
