models:
  - name: stg_roster
    description: >
      One row is a row of the roster, with its keys trimmed and blanks made NULL.
    data_tests:
      - every_row:
          name: roster_rows_have_an_identifier
          arguments:
            condition: participant_id is not null
          config: {tags: [gate]}
      - every_row:
          name: enrolment_dates_are_readable
          arguments:
            condition: enrolled_entry is null or design_enrolled is not null
          config: {tags: [gate]}
    columns:
      - {name: row_id, description: "{{ doc('row_id') }}"}
      - {name: source_id, description: "{{ doc('source_id') }}"}
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: has_arm_column, description: Whether the design has arms.}
      - {name: arm, description: "The arm, in the letter case that most rows give it."}
      - {name: design_block, description: "{{ doc('design_block') }}"}
      - {name: design_cluster, description: "{{ doc('design_cluster') }}"}
      - {name: enrolled_entry, description: The enrolment date as text.}
      - {name: completed_at, description: "The completion date and time, where `duplicates` goes by it."}
      - {name: design_enrolled, description: "{{ doc('design_enrolled') }}"}
