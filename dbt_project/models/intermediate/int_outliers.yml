models:
  - name: int_outliers
    description: >
      Cleaning step 6. One row is a participant at a wave who has an outlier.
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: outliers, description: The variables whose values lie beyond the fences.}
