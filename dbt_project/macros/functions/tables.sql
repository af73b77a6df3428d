{% macro table_functions() -%}
-- One cell of marts.item_values.
create or replace macro macros.cell(
    item, value, status, received, row_id, line_id := null, implied := null, broken_check := null
) as {
    'item': item,
    'value': cast(value as varchar),
    'status': status,
    'received': received,
    'row_id': row_id,
    'line_id': cast(line_id as bigint),
    'is_implied': implied is not null,
    'broken_check': cast(broken_check as varchar)
};
{%- endmacro %}
