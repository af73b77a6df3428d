{%- set plan = get_plan() -%}

select *
from (
    values
    {%- for status, missing_code in (plan.status_codes or {}).items() %}
    ({{ text(status) }}, {{ text(missing_code) }}),
    {%- endfor %}
    ('observed', '')
) as listed (status, code)
where listed.status <> 'observed'
