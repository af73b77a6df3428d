models:
  - name: stg_where_rows
    description: >
      One row is a row of a source that has a `where`, with whether it meets it. Those that do not
      stay in `raw`, and go no further.
    columns:
      - {name: where_row_id, description: "The row of `raw.where_cells`."}
      - {name: source_id, description: "{{ doc('source_id') }}"}
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
      - {name: is_kept, description: Whether the condition is true. NULL is not true.}
      - {name: is_unread, description: Whether it needs a number or a date where the row has something else.}
