{# The function that reads the entries of every variable with this cell's codes. #}
{% macro reader_function(cell) -%}
{%- if cell.other -%}
create or replace macro macros.{{ col('choice', cell.reader) }}(part) as coalesce(
    {{ matching_code('part', cell.codes, 4) }},
    if(lower(part) = 'other', {{ text(cell.other) }}, null)
);

{% endif -%}
create or replace macro macros.{{ col('read', cell.reader) }}(entry) as
    {%- if cell.other %} {{ ticked_or_written(cell) }}
    {%- elif cell.type == 'choices' %} {{ ticked(cell.codes) }}
    {%- elif cell.type in ('integer', 'number') %} case
    when not contains(entry, '_') then try_cast(coalesce({{ matching_code('entry', cell.codes, 4) }}, entry) as double)
end
    {%- else %} {{ matching_code('entry', cell.codes, 0) }}
    {%- endif %};
{%- endmacro %}


{# The code that an entry stands for, whether the export holds codes or labels, in any case. #}
{% macro matching_code(entry, codes, depth) %}
    {%- set branches = [(entry ~ ' in (' ~ texts(codes) ~ ')', entry)] -%}
    {%- for code in codes if has_case(code) %}{% do branches.append((is_spelt(entry, code), text(code))) %}{% endfor -%}
    {%- for code, label in codes.items() if label %}{% do branches.append((is_spelt(entry, label), text(code))) %}{% endfor -%}
    {#- An accent may be stored as a character of its own. -#}
    {%- for code, label in codes.items() -%}
        {%- for word in (code, label) if word and not (word | string).isascii() -%}
            {%- do branches.append((
                'lower(nfc_normalize(' ~ entry ~ ')) = lower(nfc_normalize(' ~ text(word) ~ '))', text(code)
            )) -%}
        {%- endfor -%}
    {%- endfor -%}
    {%- set pair = codes | map('string') | sort -%}
    {%- set is_truth = pair | map('lower') | list in (['0', '1'], ['false', 'true']) -%}
    {{ return(first_of(branches, is_truth and 'macros.truth(' ~ entry ~ ', ' ~ texts(pair | reverse) ~ ')', depth)) }}
{% endmacro %}


{#
    A select-all answer as a list of codes. A part that is no code is a NULL in the list.
    Commas, semicolons, bars and spaces separate the parts, except inside a code or a label.
#}
{% macro ticked(codes) -%}
    {%- set whole = words_with_separators(codes) -%}
    {%- set pattern = '(?i)(' ~ (whole + ['[^,;| ]+']) | join('|') ~ ')(?:[,;| ]+|$)' -%}
case
    when entry = '(none ticked)' then []
    when ltrim(entry, ',;| ') <> '' then list_transform(
        {%- if whole %}
        regexp_extract_all(entry, {{ text(pattern) }}, 1),
        {%- else %}
        list_filter(regexp_split_to_array(entry, '[,;| ]'), lambda part: part <> ''),
        {%- endif %}
        lambda part: {{ matching_code('part', codes, 8) }}
    )
end
{%- endmacro %}


{# The same where written text takes the code `other`. Spaces then separate only codes, so that "music lessons" is not Music. #}
{% macro ticked_or_written(cell) -%}
    {%- set pattern = '(?i) *(' ~ (words_with_separators(cell.codes) + ['[^,;| ][^,;|]*?']) | join('|') ~ ') *(?:[,;|]+|$)' -%}
    {%- set choice = 'macros.' ~ col('choice', cell.reader) -%}
    {%- set words = "list_transform(regexp_split_to_array(part, ' +'), lambda word: " ~ choice ~ '(word))' -%}
case
    when entry = '(none ticked)' then []
    when ltrim(entry, ',;| ') <> '' then flatten(list_transform(
        regexp_extract_all(entry, {{ text(pattern) }}, 1),
        lambda part: case
            when {{ choice }}(part) is not null then [{{ choice }}(part)]
            when list_count({{ words }}) = len(regexp_split_to_array(part, ' +')) then {{ words }}
            {%- if cell.missing %}
            when lower(part) in ({{ texts(cell.missing | map('lower')) }}) then [null]
            {%- endif %}
            else [if(macros.is_written(part), {{ text(cell.other) }}, null)]
        end
    ))
end
{%- endmacro %}


{# The codes and labels that hold a separator, as patterns, each before any that starts it. #}
{% macro words_with_separators(codes) %}
    {%- set whole = [] -%}
    {%- for word in (codes | list + codes.values() | select | list) | sort(reverse=true) -%}
        {%- if modules.re.search('[,;| ]', word) %}{% do whole.append(modules.re.escape(word)) %}{% endif -%}
    {%- endfor -%}
    {{ return(whole) }}
{% endmacro %}
