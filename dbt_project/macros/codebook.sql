{# The code that an entry stands for, whether the export holds codes or labels, in any case. #}
{% macro matching_code(entry, codes) -%}
    case
        when {{ entry }} in ({{ texts(codes) }}) then {{ entry }}
        {%- for code in codes if has_case(code) %}
        when {{ is_spelt(entry, code) }} then {{ text(code) }}
        {%- endfor %}
        {%- for code, label in codes.items() if label %}
        when {{ is_spelt(entry, label) }} then {{ text(code) }}
        {%- endfor %}
        {#- An accent may be stored as a character of its own. #}
        {%- for code, label in codes.items() %}
        {%- for word in (code, label) if word and not (word | string).isascii() %}
        when lower(nfc_normalize({{ entry }})) = lower(nfc_normalize({{ text(word) }})) then {{ text(code) }}
        {%- endfor %}
        {%- endfor %}
        {%- set pair = codes | map('string') | sort %}
        {%- if pair | map('lower') | list in (['0', '1'], ['false', 'true']) %}
        else {{ truth(entry, pair[1], pair[0]) }}
        {%- endif %}
    end
{%- endmacro %}


{# An entry as a value of the cell's type, or NULL. The range is judged by `is_in_codebook`. #}
{% macro typed(entry, cell) -%}
    {%- if cell.type == 'choices' -%}
        {{ ticked(entry, cell.codes) }}
    {%- elif cell.type in ('integer', 'number') -%}
        {#- DuckDB would read 1_0 as 10. -#}
        case when not contains({{ entry }}, '_') then
            {%- if not cell.codes and cell['min'] == 0 and cell['max'] == 1 %}
            coalesce(try_cast({{ entry }} as double), cast({{ truth(entry) }} as double))
            {%- else %}
            try_cast({{ 'coalesce(' ~ matching_code(entry, cell.codes) ~ ', ' ~ entry ~ ')' if cell.codes else entry }} as double)
            {%- endif %}
        end
    {%- elif cell.type == 'date' -%}
        {{ iso_date(entry) }}
    {%- else -%}
        {{ matching_code(entry, cell.codes) if cell.codes else entry }}
    {%- endif -%}
{%- endmacro %}


{# Whether an entry, whose typed value is `value`, is a missing code. 99.90 is the code 99.9. #}
{% macro is_missing_code(entry, value, missing_code, cell) -%}
    {%- if cell.type in ('integer', 'number') and modules.re.fullmatch('[-+]?[0-9]*[.]?[0-9]+', missing_code) -%}
        {{ value }} = cast({{ text(missing_code) }} as double)
    {%- elif cell.type == 'date' and modules.re.match('[0-9]{4}-', missing_code) -%}
        ({{ entry }} = {{ text(missing_code) }} or {{ value }} = try_cast({{ text(missing_code) }} as date))
    {%- else -%}
        {{ is_spelt(entry, missing_code) }}
    {%- endif -%}
{%- endmacro %}


{# What an entry says, as text by which two are compared: 1.50 is 1.5, and a label is its code. #}
{% macro meaning(entry, cell) -%}
    {%- if cell.type == 'choices' -%}
        coalesce(cast(list_sort({{ typed(entry, cell) }}) as varchar), lower({{ entry }}))
    {%- elif cell.codes or cell.type in ('integer', 'number', 'date') -%}
        coalesce(cast({{ typed(entry, cell) }} as varchar), lower({{ entry }}))
    {%- else -%}
        lower({{ entry }})
    {%- endif -%}
{%- endmacro %}


{# The code of a truth value, which one program writes as TRUE and another as 1. #}
{% macro truth(entry, yes='1', no='0') -%}
    case
        when lower({{ entry }}) in ('1', 'true', 'checked') then {{ text(yes) }}
        when lower({{ entry }}) in ('0', 'false', 'unchecked') then {{ text(no) }}
    end
{%- endmacro %}


{#
    A select-all answer as a list of codes. A part that is no code is a NULL in the list.
    Commas, semicolons, bars and spaces separate the parts, except inside a code or a label.
#}
{% macro ticked(entry, codes) -%}
    {%- set whole = [] -%}
    {%- for word in (codes | list + codes.values() | select | list) | sort(reverse=true) -%}
        {%- if modules.re.search('[,;| ]', word) %}{% do whole.append(modules.re.escape(word)) %}{% endif -%}
    {%- endfor -%}
    {%- set pattern = '(?i)(' ~ (whole + ['[^,;| ]+']) | join('|') ~ ')(?:[,;| ]+|$)' -%}
    case
        when {{ entry }} = '(none ticked)' then []
        when ltrim({{ entry }}, ',;| ') <> '' then list_transform(
            {%- if whole %}
            regexp_extract_all({{ entry }}, {{ text(pattern) }}, 1),
            {%- else %}
            list_filter(regexp_split_to_array({{ entry }}, '[,;| ]'), lambda part: part <> ''),
            {%- endif %}
            lambda part: {{ matching_code('part', codes) }}
        )
    end
{%- endmacro %}


{# Whether a typed value is one that the codebook allows. #}
{% macro is_in_codebook(value, cell) -%}
    {%- if cell.type in ('integer', 'number') -%}
        isfinite({{ value }})
        {%- if cell.type == 'integer' %} and {{ value }} = floor({{ value }}) and abs({{ value }}) < 9e15{% endif %}
        {%- if cell.codes %} and {{ value }} in ({% for code in cell.codes %}cast({{ text(code) }} as double){{ ', ' if not loop.last }}{% endfor %}){% endif %}
        {%- if cell['min'] is number %} and {{ value }} >= cast('{{ cell['min'] }}' as double){% endif %}
        {%- if cell['max'] is number %} and {{ value }} <= cast('{{ cell['max'] }}' as double){% endif %}
    {%- elif cell.type == 'choices' -%}
        list_count({{ value }}) = len({{ value }})
    {%- elif cell.type == 'date' or cell.codes -%}
        {{ value }} is not null
    {%- else -%}
        {{ value }} is not null and {{ reason_in_file(value) }} is null
        {#- A spreadsheet's error is no answer. #}
        and not regexp_full_match({{ value }}, '#(N/A|NAME[?]|[A-Z/0]+!)')
    {%- endif -%}
{%- endmacro %}


{# A valid value in its stored form. Ticked choices are in the codebook's order, each once. #}
{% macro stored(value, cell) -%}
    {%- if cell.type == 'choices' -%}
        list_filter([{{ texts(cell.codes) }}], lambda choice: list_contains({{ value }}, choice))
    {%- else -%}
        cast({{ value }} as {{ cell.sql_type }})
    {%- endif -%}
{%- endmacro %}
