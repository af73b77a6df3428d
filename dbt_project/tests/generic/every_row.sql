{# The condition is true of every row. #}
{% test every_row(model, condition) %}
    select 1 as failure
    from {{ model }}
    where not coalesce({{ condition }}, false)
{% endtest %}
