models:
  - name: int_participants
    description: >
      One row is a person in the roster, randomised or not.
    data_tests:
      - every_row:
          name: participants_have_one_assignment
          arguments:
            condition: n_arms <= 1 and not has_conflict
          config: {tags: [gate]}
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: arm, description: The assigned arm. NULL when the person was not randomised.}
      - {name: design_block, description: "{{ doc('design_block') }}"}
      - {name: design_cluster, description: "{{ doc('design_cluster') }}"}
      - {name: design_enrolled, description: "{{ doc('design_enrolled') }}"}
      - {name: roster_row_id, description: The person's first row in the roster.}
      - {name: n_arms, description: How many different arms their rows give.}
      - name: has_conflict
        description: >
          Whether their rows differ in block, cluster or date, and the source refuses that.
