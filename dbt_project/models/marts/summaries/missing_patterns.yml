models:
  - name: missing_patterns
    description: >
      One row is a pattern of missing values and how many have it: across the waves of one variable,
      across the variables of one wave, or, with neither, across the questionnaires.
    columns:
      - {name: variable, description: The variable whose waves make the pattern.}
      - {name: wave, description: The wave whose variables make the pattern.}
      - {name: arm, description: The arm. NULL for all arms together.}
      - {name: pattern, description: "A character per wave or variable: `.` is missing, `X` is not."}
      - {name: missing, description: The waves or variables that are missing.}
      - {name: is_monotone, description: Whether nobody in the pattern returns after a missing wave.}
      - {name: n, description: The participants with this pattern.}
      - {name: share, description: Their share of the arm.}
