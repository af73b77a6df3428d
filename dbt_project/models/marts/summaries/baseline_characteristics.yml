models:
  - name: baseline_characteristics
    description: >
      One row is a summary of a baseline variable (`level` is NULL), or the frequency of one of its
      levels, among everyone randomised to an arm. It is the report's table of characteristics.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [variable, arm, level]}, config: {tags: [full_scan]}}
    columns:
      - {name: variable_order, data_type: integer, description: "Attributes that the primary analyses use, their other variables, then the rest."}
      - {name: variable, data_type: varchar, description: "{{ doc('variable') }}"}
      - {name: arm, data_type: varchar, description: The arm. NULL for all arms together.}
      - {name: randomised, data_type: bigint, description: How many the arm has.}
      - {name: n, data_type: bigint, description: How many of them have a value.}
      - {name: n_no_value, data_type: bigint, description: "How many have none, whether it is missing or does not apply."}
      - {name: mean, data_type: double, description: The mean.}
      - {name: sd, data_type: double, description: "The standard deviation, on n - 1."}
      - {name: level, data_type: varchar, description: A code that someone in any arm has.}
      - {name: n_at_level, data_type: bigint, description: How many have this code.}
      - {name: share, data_type: double, description: Their share of those with a value.}
