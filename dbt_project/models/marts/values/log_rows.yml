models:
  - name: log_rows
    description: >
      One row is a row of a log that counts. Each field and score has a typed column, which is NULL
      in the rows of other logs, and a field has "name:status".
    data_tests:
      - grain: {arguments: {columns: [log, file, file_row]}, config: {tags: [full_scan]}}
    columns:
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
