models:
  - name: int_edited
    description: >
      Cleaning step 4: logical edits of unanswered cells, and beside them the summaries of logs. One
      row is a randomised participant at a wave.
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: wave_order, description: "{{ doc('wave_order') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: design_block, description: "{{ doc('design_block') }}"}
      - {name: design_cluster, description: "{{ doc('design_cluster') }}"}
      - {name: design_enrolled, description: "{{ doc('design_enrolled') }}"}
      - {name: wave_completed, description: "{{ doc('wave_completed') }}"}
      - {name: is_assessed, description: "{{ doc('is_assessed') }}"}
      - {name: is_late, description: "{{ doc('is_late') }}"}
      - {name: ":files", description: "{{ doc('files') }}"}

unit_tests:
  - name: edits_chain_and_touch_only_unanswered_cells
    model: int_edited
    overrides:
      macros:
        get_plan:
          cells:
            recent: {type: integer, sql_type: BIGINT, skip_value: "0"}
            times: {type: integer, sql_type: BIGINT, skip_value: "0"}
          edit_rounds: [{sql: {recent: ever = 0}}, {sql: {times: recent = 0}}]
    given:
      - input: ref('int_log_rows')
        format: sql
        rows: select 1 as row_id
      - input: ref('int_consistent')
        format: sql
        rows: |
          select * from (values
              ('chained', 0, null, 'nonresponse', null, 'nonresponse'),
              ('no_gate', null, null, 'nonresponse', null, 'nonresponse'),
              ('refused', 0, null, 'refused', null, 'nonresponse'),
              ('answered', 0, 0, 'observed', 4, 'observed')
          ) as cells (participant_id, ever, recent, "recent:status", times, "times:status")
    expect:
      format: csv
      rows: |
        participant_id,recent,times
        chained,0,0
        no_gate,,
        refused,,
        answered,0,4
