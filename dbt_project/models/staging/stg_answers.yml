models:
  - name: stg_answers
    description: >
      One row is the attributes or the items of a row of a source. Each has "name:text", as
      received, and "name:entry", which is respelt as `raw.readings` says, is trimmed, spells 1.0
      as 1, and is '' when blank.
    columns:
      - {name: row_id, description: "{{ doc('row_id') }}"}
      - {name: source_id, description: "{{ doc('source_id') }}"}
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
      - {name: part, description: "{{ doc('part') }}"}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave_entry, description: The value of the source's `wave_column`.}
      - {name: completed_entry, description: The completion date as text.}
      - {name: completed_at, description: "The completion date with its time of day, which is 00:00 when none is given."}
      - {name: completed_on, description: The completion date.}
