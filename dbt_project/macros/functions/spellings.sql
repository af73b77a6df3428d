{# Other ways to spell numbers and dates. Each leaves a cell that does not fit as it is. #}
{% macro spelling_functions() -%}
{%- set lead, spaces = '[-+]?[1-9][0-9]{0,2}', '[. ]' -%}
{%- set year, small, month = '([0-9]{4}|[0-9]{2})', '([0-9]{1,2})', '([A-Za-z]{3,9})' -%}
{%- set mark, gap, nth = '[-/.] ?', '[-/., ]*', '(?:st|nd|rd|th)?' -%}
{%- set weekday = '(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +)?' -%}
{#- Words may stand around a zone's offset, such as PM, GMT or its name. No further figure may. -#}
{%- set zone = '[^0-9]*(?:[-+][0-9]{1,2}(?::?[0-9]{2})?[^0-9]*)?' -%}
{%- set clock = '[0-9]{1,2}(?:(?:[:.h][0-9]{2}){1,2}(?:[.,][0-9]+)?|[0-9]{4}| ?[ap]m)' ~ zone -%}
-- An identifier that lost its leading zeros.
create or replace macro macros.padded(cell, width) as case
    when regexp_full_match(macros.as_code(cell), '[0-9]{1,' || width || '}') then lpad(macros.as_code(cell), width, '0')
    else cell
end;

-- 1,234.5 and 1 234.5
create or replace macro macros.thousands_comma(entry) as case
    when regexp_full_match(entry, '{{ lead }}(,[0-9]{3})+(\.[0-9]+)?') then replace(entry, ',', '')
    when regexp_full_match(entry, '{{ lead }}( [0-9]{3})+(\.[0-9]+)?') then replace(entry, ' ', '')
    else entry
end;

-- 1.234,5 and 1 234,5
create or replace macro macros.decimal_comma(entry) as case
    when regexp_full_match(entry, '[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?') then replace(entry, ',', '.')
    when regexp_full_match(entry, '{{ lead }}(({{ spaces }}[0-9]{3})+,[0-9]+|( [0-9]{3})+)')
        then replace(regexp_replace(entry, '[^-+0-9,]', '', 'g'), ',', '.')
    else entry
end;

-- The same, where 1.234 is a whole number.
create or replace macro macros.decimal_comma_grouped(entry) as case
    when regexp_full_match(entry, '{{ lead }}({{ spaces }}[0-9]{3})+') then regexp_replace(entry, '[^-+0-9]', '', 'g')
    else macros.decimal_comma(entry)
end;

-- The date whose three parts a pattern finds, in the order named. Only a time may follow, and is dropped.
-- Two digits are 1950 to 2049.
create or replace macro macros.date_from(entry, pattern, part_names) as list_transform(
    [regexp_extract(entry, '(?i)^' || pattern || '(?:(?:T|_|,? +(?:at |- |[^[:ascii:]]+ ?)?){{ clock }}|Z|\.)?$', part_names)],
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

-- Rarer spellings of a date as commoner ones. A month with no day gets its first.
{%- set rewritings = [
    ('Tue Mar 05 14:22:10 UTC 2024', '(' ~ weekday ~ '(?:[a-z]{3,9} +[0-9]{1,2}|[0-9]{1,2} [a-z]{3,9})),? ' ~ clock ~ ',? ([0-9]{4})', '\\1 \\2'),
    ('05MAR2024:14:22:10', '([0-9]{1,2}[a-z]{3}[0-9]{2,4}):(.*)', '\\1 \\2'),
    ('2024-Mar-05', '([0-9]{4})' ~ gap ~ month ~ gap ~ small, '\\3 \\2 \\1'),
    ('March 2024, Mar-24', month ~ '(?:' ~ gap ~ '([0-9]{4})|-([0-9]{2}))', '1 \\1 \\2\\3'),
    ('03/2024, 2024-03, 2024m3', small ~ '[-/.]([0-9]{4})|([0-9]{4})[-/m]' ~ small, '\\2\\3-\\1\\4-1'),
] %}
create or replace macro macros.usual_date(entry) as (entry || '')
{%- for example, pattern, replacement in rewritings %}
    -- {{ example }}
    .regexp_replace('(?i)^(?:{{ pattern }})$', '{{ replacement }}')
{%- endfor %};

-- A date that starts with its year, is in the file's own order, or names its month.
create or replace macro macros.plain_date(cell, in_own_order := null) as coalesce(
    strftime(list_transform([macros.usual_date(macros.trimmed(cell))], lambda usual: coalesce(
        macros.date_from(usual, '([0-9]{4}){{ mark ~ small ~ mark ~ small }}', ['y', 'm', 'd']),
        macros.date_from(usual, '((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})', ['y', 'm', 'd']),
        in_own_order,
        macros.date_from(usual, '{{ weekday ~ small ~ nth }}(?: of)?{{ gap ~ month ~ gap ~ year }}', ['d', 'm', 'y']),
        macros.date_from(usual, '{{ weekday ~ month ~ gap ~ small ~ nth }}[-/., ]+{{ year }}', ['m', 'd', 'y'])
    ))[1], '%Y-%m-%d'),
    cell
);
{%- endmacro %}
