models:
  - name: corrections
    description: >
      One row is a line of the corrections file.
    data_tests:
      - every_row:
          name: each_correction_hits_one_cell
          arguments:
            condition: finding = 'applied'
          config: {tags: [gate]}
    columns:
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "The wave, or NULL for an attribute."}
      - {name: item, description: The item or attribute.}
      - {name: old, description: What the line says that the export holds.}
      - {name: new, description: What is cleaned in its place.}
      - {name: who, description: Who made the correction.}
      - {name: why, description: The reason for it.}
      - name: finding
        description: >
          `applied`, or what stops the run: `no_such_cell`, `shared_cell`, `old_differs`,
          `new_is_invalid` or `unsigned`.
