models:
  - name: measure_values
    description: >
      One row is a participant's measure at a wave where it is defined.
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: measure, description: The measure.}
      - {name: value, description: "The value, as text."}
      - {name: status, description: "{{ doc('status') }}"}
      - {name: is_outlier, description: "{{ doc('is_outlier') }}"}
