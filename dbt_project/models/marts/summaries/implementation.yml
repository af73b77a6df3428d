models:
  - name: implementation
    description: >
      One row is an indicator of the plan's `implementation` in one arm, at a wave and in a category
      where it has them.
    columns:
      - {name: row_order, description: The plan's order.}
      - {name: indicator, description: Its name in the plan.}
      - {name: domain, description: Its heading.}
      - {name: label, description: Its name in reports.}
      - {name: log, description: The log whose rows are counted. NULL when participants are.}
      - {name: wave, description: "The wave, or NULL when it belongs to none."}
      - {name: arm, description: The assigned arm. NULL for a project's log.}
      - name: category
        description: >
          The value of `by` or the option of `ticked`. NULL is overall.
      - {name: category_label, description: The category in words.}
      - {name: n, description: "The participants or rows that have a value: the denominator."}
      - {name: n_missing, description: Those that have none.}
      - {name: total, description: "The sum of the values: for a share, the numerator."}
      - {name: value, description: The mean or share.}
      - {name: sd, description: The standard deviation of the values.}
      - {name: is_share, description: Whether the value is a share.}
      - name: rating
        description: >
          The mean as a whole point of its scale, when the plan asks for it.
