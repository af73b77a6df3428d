models:
  - name: int_status_counts
    description: >
      One row counts the cells of a variable that have one status, by wave, arm and export.
    columns:
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: is_assessed, description: "{{ doc('is_assessed') }}"}
      - {name: files, description: "{{ doc('files') }}"}
      - {name: variable, description: "{{ doc('variable') }}"}
      - {name: status, description: "{{ doc('status') }}"}
      - {name: n, description: How many cells.}
