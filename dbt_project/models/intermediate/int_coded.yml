models:
  - name: int_coded
    description: >
      Cleaning steps 1 and 2: windows, missing codes and the codebook. One row is a randomised
      participant at a wave. Each attribute and item has its typed value and "name:status".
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
  - name: the_first_reason_that_applies_is_the_status
    model: int_coded
    overrides:
      macros:
        get_plan:
          cells:
            score: {type: integer, sql_type: BIGINT, min: 0, max: 9, codes: {}, missing: {"-9": refused}}
    given:
      - input: ref('int_received')
        format: sql
        rows: |
          select
              *, 'w' as wave, 1 as wave_order, 'a' as arm, '' as design_block, '' as design_cluster,
              current_date as design_enrolled, current_date as wave_completed,
              true as is_assessed, false as is_late, '' as ":files"
          from (values
              ('absent', null, null), ('closed', '-9', true), ('coded', '-9', false),
              ('blank', '', false), ('word', 'ten', false), ('half', '2.5', false),
              ('high', '10', false), ('edge', '9', false)
          ) as cells (participant_id, "score:entry", ":is_closed")
    expect:
      format: csv
      rows: |
        participant_id,score,score:status
        absent,,unit_nonresponse
        closed,,outside_window
        coded,,refused
        blank,,nonresponse
        word,,invalid
        half,,invalid
        high,,invalid
        edge,9,observed
