models:
  - name: int_baseline
    description: >
      One row is a randomised participant, with each baseline variable that an analysis uses and its
      "name:flags".
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: design_block, description: "{{ doc('design_block') }}"}
      - {name: design_cluster, description: "{{ doc('design_cluster') }}"}
      - {name: ":populations", description: The named populations that the participant is in.}
