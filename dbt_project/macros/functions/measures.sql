{% macro measure_functions() -%}
-- The sum of the answered items, when enough are.
create or replace macro macros.scale_sum(scores, min_answered) as case
    when list_count(scores) >= min_answered then list_sum(scores)
end;

-- The same, scaled up to the full number of items.
create or replace macro macros.scale_prorated(scores, min_answered) as
    macros.scale_sum(scores, min_answered) * len(scores) / list_count(scores);

create or replace macro macros.scale_mean(scores, min_answered) as
    macros.scale_sum(scores, min_answered) / list_count(scores);
{%- if (get_plan().measures or {}).values() | selectattr('standardised') | list %}

create or replace macro macros.standardised(scores, means, sds) as
    list_transform(scores, lambda score, part: (score - means[part]) / sds[part]);

-- The weighted mean of the answered parts. Weights can be negative, and must add to more than zero.
create or replace macro macros.scale_index(scores, weights, min_answered) as case
    when list_count(scores) >= min_answered
        then list_sum(list_transform(scores, lambda score, part: score * weights[part]))
            / nullif(greatest(list_sum(list_filter(weights, lambda weight, part: scores[part] is not null)), 0), 0)
end;
{%- endif %}

-- A result as a category's code: 1.0 is 1, and '' is none.
create or replace macro macros.as_category(result) as
    nullif(regexp_replace(cast(result as varchar), '^(-?[0-9]+)\.0+$', '\1'), '');

-- The status of the first input that is missing. One that does not apply settles it when every input
-- is needed. Otherwise another could have stood in, so it comes last.
create or replace macro macros.first_reason(statuses, needs_all := false) as coalesce(
    case when needs_all and list_contains(statuses, 'not_applicable') then 'not_applicable' end,
    list_filter(statuses, lambda status: status not in ('observed', 'edited', 'not_asked', 'not_applicable'))[1],
    if(list_contains(statuses, 'not_applicable'), 'not_applicable', 'undefined')
);
{%- endmacro %}
