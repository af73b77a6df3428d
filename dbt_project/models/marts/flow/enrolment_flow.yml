models:
  - name: enrolment_flow
    description: >
      One row is a count on the way from screening to randomisation. `screened` is the sum of
      `excluded` and `randomised`.
    columns:
      - {name: row_order, description: The order for a flow diagram.}
      - name: stage
        description: >
          `screened` (everyone in the screening log or the roster), `excluded` or `randomised`;
          then, among the randomised, `randomised_ineligible` and `randomised_unscreened`.
      - {name: arm, description: "The arm, for those who were randomised."}
      - {name: counts_as, description: "The reason's heading: `ineligible`, `declined` or `other`."}
      - name: reason
        description: >
          A criterion, or else `undetermined`, `not_enrolled` or `not_randomised`.
      - {name: label, description: The reason or the stage in words.}
      - {name: n, description: How many people. Each is counted under their first reason only.}
      - {name: n_with_reason, description: "How many have this reason, first or not."}
