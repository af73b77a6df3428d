models:
  - name: status_codes
    description: One row is a missing status to which the plan gives a code of its own.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [status]}}
    columns:
      - {name: status, data_type: varchar, description: The reason why a cell or a measure has no value.}
      - {name: code, data_type: varchar, description: "Its code in the plan, such as Stata's `.i`."}
