models:
  - name: stg_records
    description: >
      One row is a row of a log, the allocation list or the corrections file, respelt as
      `raw.readings` says.
    columns:
      - {name: row_id, description: "{{ doc('row_id') }}"}
      - {name: source_id, description: "The record set's number in `raw.readings`, which is negative."}
      - {name: record_set, description: "`logs.<name>`, `allocation` or `corrections`."}
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
      - {name: participant_id, description: "The participant's identifier, or NULL."}
      - {name: wave_entry, description: The cell that names a wave.}
      - {name: date_entry, description: The cell of the log's `date`.}
      - {name: cells, description: Maps each field to its cell.}
