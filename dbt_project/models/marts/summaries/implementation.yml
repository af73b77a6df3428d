models:
  - name: implementation
    description: >
      One row is an indicator of the plan's `implementation` in one arm, at a wave and in a category
      where it has them.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [indicator, wave, arm, category]}}
    columns:
      - {name: row_order, data_type: integer, description: The plan's order.}
      - {name: indicator, data_type: varchar, description: Its name in the plan.}
      - {name: domain, data_type: varchar, description: Its heading.}
      - {name: label, data_type: varchar, description: Its name in reports.}
      - {name: log, data_type: varchar, description: The log whose rows are counted. NULL when participants are.}
      - {name: wave, data_type: varchar, description: "The wave, or NULL when it belongs to none."}
      - {name: arm, data_type: varchar, description: The assigned arm. NULL for a project's log.}
      - name: category
        data_type: varchar
        description: >
          The value of `by` or the option of `ticked`. NULL is overall.
      - {name: category_label, data_type: varchar, description: The category in words.}
      - {name: n, data_type: bigint, description: "The participants or rows that have a value: the denominator."}
      - {name: n_missing, data_type: bigint, description: Those that have none.}
      - {name: total, data_type: double, description: "The sum of the values: for a share, the numerator."}
      - {name: value, data_type: double, description: The mean or share.}
      - {name: sd, data_type: double, description: The standard deviation of the values.}
      - {name: is_share, data_type: boolean, description: Whether the value is a share.}
      - name: rating
        data_type: integer
        description: >
          The mean as a whole point of its scale, when the plan asks for it.
