models:
  - name: analytic_samples
    description: >
      One row is a participant in an analytic sample. Each baseline variable that any analysis uses
      has `name_filled` and `name_missing`.
    data_tests:
      - grain: {arguments: {columns: [sample_id, participant_id]}, config: {tags: [full_scan]}}
    columns:
      - {name: sample_id, description: "{{ doc('sample_id') }}"}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: design_block, description: "{{ doc('design_block') }}"}
      - {name: design_cluster, description: "{{ doc('design_cluster') }}"}
      - {name: outcome_value, description: "{{ doc('outcome_value') }}"}
      - {name: is_applicable, description: Whether the outcome is defined for the participant.}
