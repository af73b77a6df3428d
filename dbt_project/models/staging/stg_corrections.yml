models:
  - name: stg_corrections
    description: One row is a line of the corrections file, with its names spelt as in the plan.
    columns:
      - {name: line_id, description: "{{ doc('row_id') }}"}
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "The wave, or NULL for an attribute."}
      - {name: item, description: The item or attribute.}
      - {name: old, description: What the export should hold.}
      - {name: new, description: What takes its place.}
      - {name: old_as_written, description: "`old` before it is respelt, which matches a cell that could not be read."}
      - {name: who, description: Who made the correction.}
      - {name: why, description: The reason for it.}
