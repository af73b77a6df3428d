models:
  - name: status_codes
    description: One row is a missing status to which the plan gives a code of its own.
    columns:
      - {name: status, description: The reason why a cell or a measure has no value.}
      - {name: code, description: "Its code in the plan, such as Stata's `.i`."}
