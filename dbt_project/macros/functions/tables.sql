{% macro table_functions() -%}
-- One cell of marts.item_values.
create or replace macro macros.cell(
    item, value, status, received, row_id, line_id := null, implied := null, inferred := null, broken_check := null
) as {
    'item': item,
    'value': cast(value as varchar),
    'status': status,
    'received': received,
    'row_id': row_id,
    'line_id': cast(line_id as bigint),
    'is_implied': implied is not null,
    'is_inferred': inferred is not null,
    'broken_check': cast(broken_check as varchar)
};

-- One cell of marts.measure_values.
create or replace macro macros.measure_cell(measure, value, status) as {
    'measure': measure, 'value': cast(value as varchar), 'status': status
};

-- A participant's outcome.
create or replace macro macros.outcome(outcome, value, status) as {
    'outcome': outcome, 'value': cast(value as double), 'status': status
};

-- A value to describe: as a number, as the codes that were given, or both.
create or replace macro macros.described(variable, status, number := null, levels := []) as {
    'variable': variable, 'status': status, 'number': cast(number as double), 'levels': cast(levels as varchar[])
};

create or replace macro macros.one_level(code) as if(code is null, [], [code]);

-- A percentile as SAS and Stata define it: where the share splits the values exactly, the mean of both sides.
create or replace macro macros.percentile(number, share) as
    (quantile_disc(number, share) - quantile_disc(-number, 1 - share)) / 2;

-- How many count towards an outcome's attrition, how many have it, and how many still may. Someone to
-- whom it never applied was not lost, unless treatment could have decided that.
create or replace macro macros.tally(outcome, value, status, is_pending, is_conditional := false) as {
    'outcome': outcome,
    'randomised': count(*) filter (where is_conditional or status <> 'not_applicable'),
    'assessed': count(value),
    'pending': count(*) filter (where is_pending and value is null and (is_conditional or status <> 'not_applicable'))
};

-- `low` or `high` attrition by a WWC limit in percentage points. On the limit is low, and no limit is
-- high. Counts are cross-multiplied so that rounding never decides.
create or replace macro macros.wwc_rating(lost_t, known_t, lost_c, known_c, points) as case
    when known_t is null or known_c is null then null
    when 100 * abs(lost_t * known_c - lost_c * known_t) <= points * known_t * known_c then 'low'
    else 'high'
end;

-- A baseline value, unless it has a flag that the analysis distrusts.
create or replace macro macros.trusted(value, flags, distrusted) as case
    when not list_has_any(flags, distrusted) then value
end;

-- A mean that is summed in decimals, so that row order cannot change it.
create or replace macro macros.exact_mean(number) as avg(try_cast(number as decimal(18, 6)));
{%- endmacro %}
