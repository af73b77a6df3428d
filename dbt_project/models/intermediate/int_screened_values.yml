models:
  - name: int_screened_values
    description: >
      One row is a value of a variable that has `outliers`. Under `nonzero`, zeros are left out.
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: variable, description: "{{ doc('variable') }}"}
      - {name: value, description: The cleaned value.}
