{% macro pattern_functions() -%}
-- An answer as its option's position and the number of options.
create or replace macro macros.pick(answer, options) as {
    'pick': list_position(options, macros.number_text(answer)), 'size': len(options)
};

-- Whether an answer is the option after the one before it, starting again at the end: 1 2 3 1 2 3.
create or replace macro macros.steps_up(this, prior) as
    this['pick'] = prior['pick'] + 1 or (this['pick'] = 1 and prior['pick'] >= least(this['size'], prior['size']));

-- The same downwards: 3 2 1 3 2 1.
create or replace macro macros.steps_down(this, prior) as
    this['pick'] = prior['pick'] - 1
    or (this['pick'] = this['size'] and (prior['pick'] = 1 or prior['pick'] > this['size']));

-- The same, turning back at each end: 1 2 3 2 1, or 1 2 3 3 2 1.
create or replace macro macros.steps_to_and_fro(this, prior, earlier) as
    abs(this['pick'] - prior['pick']) <= 1 and abs(prior['pick'] - earlier['pick']) <= 1 and case
        when prior['pick'] = 1 or prior['pick'] >= least(this['size'], prior['size'])
            then this['pick'] <> prior['pick'] or prior['pick'] <> earlier['pick']
        else this['pick'] <> prior['pick'] and this['pick'] - prior['pick'] = prior['pick'] - earlier['pick']
    end;

-- The pattern in the picks of the answered items.
create or replace macro macros.response_pattern(picks, min_answered) as case
    when len(picks) < min_answered then 'none'
    when list_unique([answer['pick'] for answer in picks]) = 1 then 'same'
    when list_unique([answer['pick'] for answer in picks]) = 2 then if(
        list_bool_and([picks[i]['pick'] <> picks[i - 1]['pick'] for i in range(2, len(picks) + 1)]),
        'alternating', 'none'
    )
    when
        list_bool_and([macros.steps_up(picks[i], picks[i - 1]) for i in range(2, len(picks) + 1)])
        or list_bool_and([macros.steps_down(picks[i], picks[i - 1]) for i in range(2, len(picks) + 1)])
        or list_bool_and([
            macros.steps_to_and_fro(picks[i], picks[i - 1], picks[i - 2]) for i in range(3, len(picks) + 1)
        ])
        then 'cycling'
    else 'none'
end;
{%- endmacro %}
