models:
  - name: participants
    description: >
      One row is a randomised participant, with each column that the plan's `participant_table`
      names, and its status.
    data_tests:
      - grain: {arguments: {columns: [participant_id]}}
      - relationships:
          arguments: {column_name: arm, to: ref('arms'), field: arm}
          config: {tags: [full_scan]}
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: design_block, description: "{{ doc('design_block') }}"}
      - {name: design_cluster, description: "{{ doc('design_cluster') }}"}
      - {name: design_enrolled, description: "{{ doc('design_enrolled') }}"}
