models:
  - name: arms
    description: >
      One row is an arm, in the order of reporting.
    data_tests:
      - every_row:
          name: the_control_label_matches_someone
          arguments:
            condition: not is_control or randomised > 0
          config: {tags: [gate]}
    columns:
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: label, description: The arm's name in reports.}
      - {name: is_control, description: Whether the others are compared with it.}
      - {name: ratio, description: "Its planned share of the allocation, relative to the others."}
      - {name: randomised, description: How many participants were assigned to it.}
      - {name: clusters, description: How many clusters were assigned to it.}
      - {name: arm_order, description: Its position. Control is first.}
