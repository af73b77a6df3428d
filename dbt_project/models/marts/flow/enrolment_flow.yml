models:
  - name: enrolment_flow
    description: >
      One row is a count on the way from screening to randomisation. `screened` is the sum of
      `excluded` and `randomised`.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [row_order]}}
    columns:
      - {name: row_order, data_type: integer, description: The order for a flow diagram.}
      - name: stage
        data_type: varchar
        description: >
          `screened` (everyone in the screening log or the roster), `excluded` or `randomised`;
          then, among the randomised, `randomised_ineligible` and `randomised_unscreened`.
      - {name: arm, data_type: varchar, description: "The arm, for those who were randomised."}
      - {name: counts_as, data_type: varchar, description: "The reason's heading: `ineligible`, `declined` or `other`."}
      - name: reason
        data_type: varchar
        description: >
          A criterion, or else `undetermined`, `not_enrolled` or `not_randomised`.
      - {name: label, data_type: varchar, description: The reason or the stage in words.}
      - {name: n, data_type: bigint, description: How many people. Each is counted under their first reason only.}
      - {name: n_with_reason, data_type: bigint, description: "How many have this reason, first or not."}
