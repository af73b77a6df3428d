models:
  - name: populations
    description: One row is a participant in one of the plan's named populations.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [population, participant_id]}, config: {tags: [full_scan]}}
      - relationships:
          arguments: {column_name: participant_id, to: ref('participants'), field: participant_id}
          config: {tags: [full_scan]}
    columns:
      - {name: population, data_type: varchar, description: The population's name in the plan.}
      - {name: participant_id, data_type: varchar, description: "{{ doc('participant_id') }}"}
      - {name: arm, data_type: varchar, description: "{{ doc('arm') }}"}
