models:
  - name: measure_values
    description: >
      One row is a participant's measure at a wave where it is defined.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [participant_id, wave, measure]}, config: {tags: [full_scan]}}
    columns:
      - {name: participant_id, data_type: varchar, description: "{{ doc('participant_id') }}"}
      - {name: wave, data_type: varchar, description: "{{ doc('wave') }}"}
      - {name: arm, data_type: varchar, description: "{{ doc('arm') }}"}
      - {name: measure, data_type: varchar, description: The measure.}
      - {name: value, data_type: varchar, description: "The value, as text."}
      - {name: status, data_type: varchar, description: "{{ doc('status') }}"}
      - {name: is_outlier, data_type: boolean, description: "{{ doc('is_outlier') }}"}
