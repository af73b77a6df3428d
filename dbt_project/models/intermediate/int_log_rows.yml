models:
  - name: int_log_rows
    description: >
      One row is a row of a log, with what became of it. Each field and score has a typed column,
      which is NULL in the rows of other logs, and a field has "name:status".
    data_tests:
      - every_row:
          name: log_rows_can_be_placed
          arguments:
            condition: fate not in ('conflict', 'unknown_wave') and not (fate = 'kept' and has_unreadable_date)
          config: {tags: [gate]}
    columns:
      - {name: row_id, description: "{{ doc('row_id') }}"}
      - {name: log, description: "The log's name in the plan, or `screening`."}
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
      - name: participant_id
        description: >
          The participant's identifier. NULL in a project's log, and for some who were only
          screened.
      - {name: arm, description: The assigned arm. NULL for someone who was not randomised.}
      - {name: design_block, description: "{{ doc('design_block') }}"}
      - {name: design_cluster, description: "{{ doc('design_cluster') }}"}
      - {name: design_enrolled, description: "{{ doc('design_enrolled') }}"}
      - {name: wave, description: "The wave in the log's `wave_column`."}
      - {name: logged_on, description: "The day in the log's `date`."}
      - name: is_eligible
        description: >
          In the screening log, whether every criterion is met. NULL when none fails but one is
          unknown.
      - name: failed_criteria
        description: >
          In the screening log, the criteria that fail, in the plan's order.
      - name: has_unreadable_date
        description: >
          Whether the date column holds something that is no date.
      - name: fate
        description: >
          `kept`, or why not: `blank`, `unknown_wave`, `unknown_participant`, `not_randomised`, or
          by `one_row_per` a `repeat` or a `conflict`.
      - {name: ":is_copy", description: Whether an earlier row of the participant is the same.}
