sources:
  - name: raw
    schema: raw
    description: The plan and the exports, as intake landed them. Cells are text, exactly as received.
    tables:
      - name: roster
        description: One row is a row of the first source, with the design's columns.
        columns:
          - {name: row_id, description: "{{ doc('row_id') }}"}
          - {name: source_id, description: "{{ doc('source_id') }}"}
          - {name: file, description: "{{ doc('file') }}"}
          - {name: file_row, description: "{{ doc('file_row') }}"}
          - {name: participant, description: "The identifier, or the row's number."}
          - {name: arm, description: The cells of `design.arm`.}
          - {name: block, description: The cells of `design.blocks`.}
          - {name: cluster, description: The cell of `design.cluster`.}
          - {name: enrolled, description: The cell of `design.enrolled`.}
          - {name: completed, description: "The cell of the source's `date`, where `duplicates` goes by it."}
          - {name: where_row_id, description: "Its row of `where_cells`, if its source has a `where`."}
      - name: answers
        description: >
          One row is the attributes or the items of a row of a source. Each has a column
          "name:text", which is NULL when the source does not hold it and '' when it is blank.
        columns:
          - {name: row_id, description: "{{ doc('row_id') }}"}
          - {name: source_id, description: "{{ doc('source_id') }}"}
          - {name: file, description: "{{ doc('file') }}"}
          - {name: file_row, description: "{{ doc('file_row') }}"}
          - {name: participant, description: "The identifier, or the row's number."}
          - {name: part, description: "{{ doc('part') }}"}
          - {name: wave, description: The cell of the source's `wave_column`.}
          - {name: completed, description: The cell of the source's `date`.}
          - {name: where_row_id, description: "Its row of `where_cells`, if its source has a `where`."}
      - name: where_cells
        description: One row is a row of a source that has a `where`. `cells` maps each column that it reads to its cell.
      - name: records
        description: One row is a row of a log, the allocation list or the corrections file.
        columns:
          - {name: row_id, description: "{{ doc('row_id') }}"}
          - {name: record_set, description: "`logs.<name>`, `allocation` or `corrections`."}
          - {name: file, description: "{{ doc('file') }}"}
          - {name: file_row, description: "{{ doc('file_row') }}"}
          - {name: participant, description: The identifier.}
          - {name: wave, description: The cell that names a wave.}
          - {name: dated, description: The cell of the log's `date`.}
          - {name: cells, description: Maps each field to its cell.}
          - {name: source_id, description: "The record set's number in `raw.readings`, which is negative."}
      - name: table_rows
        description: One row is a row of a file in the plan's `tables`, whose cells are in the schema `raw_study`.
      - name: files
        description: One row is an export that was read, with its hash and whether it is simulated.
      - name: readings
        description: >
          One row is a column of a file that spells its numbers, dates or codes its own way, with
          what intake found. The `as_read` macro applies it.
      - name: notes
        description: One row is something that was left out of a file, or assumed about it.
      - name: pending
        description: One row is a follow-up wave and a source of it that has no file yet.
      - name: as_of
        description: One row, with the day by which windows are judged, or NULL to take it from the data.
      - name: plan
        description: >
          One row, whose `document` is the checked plan as JSON, and whose `annotations` are the
          comments and names by which the SQL is made readable. The `get_plan` macro reads both.
      - name: plan_waves
        description: One row is a wave, with its order, label and window.
      - name: plan_arms
        description: One row is an arm that the plan names, with its order, label and ratio.
      - name: plan_sources
        description: One row is a source, or a wave of a wide source, with its wave and its rule for duplicates.
      - name: plan_wheres
        description: One row is a source's `where`, with what the plan says of each column that it reads.
      - name: plan_wave_codes
        description: One row is a value of a source's `wave_column`, with the wave it stands for.
      - name: plan_variables
        description: One row is an attribute, item or measure, with its type, label and waves.
      - name: plan_fits
        description: One row is a variant of an analysis for one outcome and wave, with its sample.
      - name: plan_samples
        description: One row is an analytic sample, with its outcome and wave and what decides who is in it.
