models:
  - name: baseline_characteristics
    description: >
      One row is a summary of a baseline variable (`level` is NULL), or the frequency of one of its
      levels, among everyone randomised to an arm. It is the report's table of characteristics.
    columns:
      - {name: variable_order, description: "Attributes that the primary analyses use, their other variables, then the rest."}
      - {name: variable, description: "{{ doc('variable') }}"}
      - {name: arm, description: The arm. NULL for all arms together.}
      - {name: randomised, description: How many the arm has.}
      - {name: n, description: How many of them have a value.}
      - {name: n_no_value, description: "How many have none, whether it is missing or does not apply."}
      - {name: mean, description: The mean.}
      - {name: sd, description: "The standard deviation, on n - 1."}
      - {name: level, description: A code that someone in any arm has.}
      - {name: n_at_level, description: How many have this code.}
      - {name: share, description: Their share of those with a value.}
