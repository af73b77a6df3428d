{# Whether an entry is this word, in any case. Most codes are numbers, which need no `lower`. #}
{% macro is_spelt(entry, word) %}
    {{ return('lower(' ~ entry ~ ') = lower(' ~ text(word) ~ ')' if has_case(word) else entry ~ ' = ' ~ text(word)) }}
{% endmacro %}


{% macro has_case(word) %}
    {{ return((word | string).strip('0123456789+-.') != '') }}
{% endmacro %}


{# The spellings of a blank cell, less those to which its codebook gives a meaning. #}
{% macro blanks(cell) %}
    {{ return([''] + ['NA', '.'] | reject('in', cell.codes) | reject('in', cell.missing) | list) }}
{% endmacro %}


{# A code as an entry of the cell, in which a blank is ''. #}
{% macro as_entry(code, cell) %}
    {{ return('if(' ~ code ~ ' in (' ~ texts(blanks(cell)) ~ "), '', " ~ code ~ ')') }}
{% endmacro %}


{# Joins the commonest spelling of a column's value, so that `North` and `north` are one. #}
{% macro with_spelling(relation, column, alias) -%}
    left join (
        select
            written as "written:as",
            first_value(written) over (
                partition by lower(nfc_normalize(written)) order by count(*) desc, written
            ) as spelling
        from (select {{ column }} as written from {{ relation }})
        group by written
    ) as {{ alias }} on {{ relation }}.{{ column }} = {{ alias }}."written:as"
{%- endmacro %}
