models:
  - name: missing_patterns
    description: >
      One row is a pattern of missing values and how many have it: across the waves of one variable,
      across the variables of one wave, or, with neither, across the questionnaires.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [variable, wave, arm, pattern]}, config: {tags: [full_scan]}}
    columns:
      - {name: variable, data_type: varchar, description: The variable whose waves make the pattern.}
      - {name: wave, data_type: varchar, description: The wave whose variables make the pattern.}
      - {name: arm, data_type: varchar, description: The arm. NULL for all arms together.}
      - {name: pattern, data_type: varchar, description: "A character per wave or variable: `.` is missing, `X` is not."}
      - {name: missing, data_type: varchar, description: The waves or variables that are missing.}
      - {name: is_monotone, data_type: boolean, description: Whether nobody in the pattern returns after a missing wave.}
      - {name: n, data_type: bigint, description: The participants with this pattern.}
      - {name: share, data_type: double, description: Their share of the arm.}
