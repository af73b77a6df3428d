{% macro codebook_functions() -%}
-- A date that starts with its four-digit year. DuckDB alone would read 03/04/24 as the year 3.
create or replace macro macros.as_date(entry) as case
    when regexp_full_match(entry, '[0-9]{4}[-/][0-9]+[-/][0-9]+([ T][0-9:]+)?') then try_cast(entry as date)
end;

-- A day, at the time that its cell gives on a clock or as a spreadsheet's fraction. A zone is ignored.
create or replace macro macros.moment(day, cell) as list_transform(
    [regexp_extract(lower(cell), '(?:^|[^0-9])([0-9]{1,2}):([0-9]{2}):?([0-9]{2})?[.0-9]* ?([ap])?', ['h', 'm', 's', 'half'])],
    lambda clock: day + to_seconds(coalesce(
        3600 * case
            when clock.half <> '' and try_cast(clock.h as integer) <= 12
                then clock.h::integer % 12 + if(clock.half = 'p', 12, 0)
            else try_cast(clock.h as integer) % 24
        end + 60 * try_cast(clock.m as integer) + coalesce(try_cast(clock.s as integer), 0),
        86400 * try_cast('.' || regexp_extract(cell, '^[0-9]{5}[.,]([0-9]+)$', 1) as double),
        0
    ))
)[1];

-- A number. DuckDB alone would read 1_0 as 10.
create or replace macro macros.as_number(entry) as case
    when not contains(entry, '_') then try_cast(entry as double)
end;

-- The code of a truth value, which one program writes as TRUE and another as 1.
create or replace macro macros.truth(entry, if_true, if_false) as case
    when lower(entry) in ('1', 'true', 'checked') then if_true
    when lower(entry) in ('0', 'false', 'unchecked') then if_false
end;

-- A number from 0 to 1, which may be written as a truth value.
create or replace macro macros.as_number_or_truth(entry) as coalesce(macros.as_number(entry), macros.truth(entry, 1, 0));

create or replace macro macros.finite(number) as case when isfinite(number) then number end;

create or replace macro macros.is_whole(number) as isfinite(number) and number = floor(number) and abs(number) < 9e15;

create or replace macro macros.is_whole_between(number, low, high) as number between low and high and number = floor(number);

-- The reason of an entry that its file declares missing, which staging marks; or NULL.
create or replace macro macros.reason_in_file(entry) as case when starts_with(entry, chr(30)) then substr(entry, 2) end;

-- A spreadsheet's error is no answer.
create or replace macro macros.is_text(entry) as
    macros.reason_in_file(entry) is null and not regexp_full_match(entry, '#(N/A|NAME[?]|[A-Z/0]+!)');

-- Whether a part of a select-all answer is written text. Intake marks a box that it cannot read with `box_`.
create or replace macro macros.is_written(part) as
    macros.is_text(part) and regexp_matches(part, '\pL') and not regexp_matches(part, '^(box_|[0-9]+ [0-9]+ |\.[a-zA-Z]$)');

-- The lowest is the row that a source's `duplicates` keeps. Where dates decide, a row with none loses.
create or replace macro macros.row_rank(duplicates, completed_at, row_id) as (
    duplicates in ('earliest', 'latest') and completed_at is null,
    coalesce(case duplicates when 'earliest' then 1 when 'latest' then -1 end * epoch(completed_at), 0),
    if(duplicates in ('last', 'latest'), -row_id, row_id)
);

-- The status of an entry that is no missing code.
create or replace macro macros.status(entry, is_in_codebook) as case
    when entry = '' then 'nonresponse'
    when is_in_codebook then 'observed'
    else coalesce(macros.reason_in_file(entry), 'invalid')
end;

-- The lowest is the form that answers a cell best: inside the window before outside, an answer before a blank.
create or replace macro macros.form_rank(entry, is_closed, precedence) as case
    when entry is not null then (is_closed, entry = '', precedence)
end;

-- What an entry says, as text by which two are compared: 1.50 is 1.5, and a label is its code.
create or replace macro macros.meaning(entry, typed) as coalesce(cast(typed as varchar), lower(entry));

-- The mean of the parts of a log's score, when enough of them have values.
create or replace macro macros.row_mean(parts, min_answered) as case
    when list_count(cast(parts as double[])) >= min_answered then list_avg(cast(parts as double[]))
end;
{%- endmacro %}
