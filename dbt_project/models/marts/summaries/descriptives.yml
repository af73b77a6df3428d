models:
  - name: descriptives
    description: >
      One row is a summary of a variable at a wave (`level` is NULL), or the frequency of one of its
      levels, in an arm or in all arms together.
    columns:
      - {name: population, description: One of the plan's populations. NULL for everyone randomised.}
      - {name: variable, description: "{{ doc('variable') }}"}
      - {name: wave, description: The wave. NULL for an attribute.}
      - {name: arm, description: The arm. NULL for all arms together.}
      - {name: n, description: The participants with a value.}
      - {name: n_missing, description: Those who should have a value and have none.}
      - {name: n_not_applicable, description: Those whom the variable is not about.}
      - {name: mean, description: The mean.}
      - {name: sd, description: "The standard deviation, on n - 1."}
      - {name: minimum, description: The lowest value.}
      - {name: lower_quartile, description: The 25th percentile. An exact split averages its neighbours.}
      - {name: median, description: The median.}
      - {name: upper_quartile, description: The 75th percentile. An exact split averages its neighbours.}
      - {name: maximum, description: The highest value.}
      - {name: level, description: "A code of a category, a binary or a select-all item."}
      - {name: level_label, description: The code's label in the plan.}
      - {name: n_at_level, description: The participants who gave this code.}
      - {name: share, description: Their share of those with a value.}
