models:
  - name: descriptives
    description: >
      One row is a summary of a variable at a wave (`level` is NULL), or the frequency of one of its
      levels, in an arm or in all arms together. A time to an event is censored, so it has only its
      counts: see `results.survival_summary`.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [population, variable, wave, arm, level]}, config: {tags: [full_scan]}}
    columns:
      - {name: population, data_type: varchar, description: One of the plan's populations. NULL for everyone randomised.}
      - {name: variable, data_type: varchar, description: "{{ doc('variable') }}"}
      - {name: wave, data_type: varchar, description: The wave. NULL for an attribute.}
      - {name: arm, data_type: varchar, description: The arm. NULL for all arms together.}
      - {name: n, data_type: bigint, description: The participants with a value.}
      - {name: n_missing, data_type: bigint, description: Those who should have a value and have none.}
      - {name: n_not_applicable, data_type: bigint, description: Those whom the variable is not about.}
      - {name: mean, data_type: double, description: The mean.}
      - {name: sd, data_type: double, description: "The standard deviation, on n - 1."}
      - {name: minimum, data_type: double, description: The lowest value.}
      - {name: lower_quartile, data_type: double, description: The 25th percentile. An exact split averages its neighbours.}
      - {name: median, data_type: double, description: The median.}
      - {name: upper_quartile, data_type: double, description: The 75th percentile. An exact split averages its neighbours.}
      - {name: maximum, data_type: double, description: The highest value.}
      - {name: level, data_type: varchar, description: "A code of a category, a binary or a select-all item."}
      - {name: level_label, data_type: varchar, description: The code's label in the plan.}
      - {name: n_at_level, data_type: bigint, description: The participants who gave this code.}
      - {name: share, data_type: double, description: Their share of those with a value.}
