models:
  - name: int_consistent
    description: >
      Cleaning step 3: `inconsistent` rules, then `never_decreases`. One row is a randomised
      participant at a wave. The rule that withdrew a value is in "name:inconsistent_by" or
      "name:fell_by".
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
  - name: contradictions_withdraw_both_answers
    model: int_consistent
    overrides:
      macros:
        get_plan:
          cells:
            total: {name: total, inconsistent_rules: [too_many]}
            part: {name: part, inconsistent_rules: [too_many]}
            ever: {name: ever, never_decreases: recanted}
          inconsistent: {sql: {too_many: part > total}}
    given:
      - input: ref('int_coded')
        format: sql
        rows: |
          select
              *, 'w' || wave_order as wave,
              'observed' as "total:status", 'observed' as "part:status", 'observed' as "ever:status"
          from (values ('a', 1, 2, 3, 1), ('a', 2, 3, 3, 0), ('b', 1, 1, 0, 0), ('b', 2, 1, 0, 1))
              as cells (participant_id, wave_order, total, part, ever)
    expect:
      format: csv
      rows: |
        participant_id,wave,total,part,ever
        a,w1,,,
        a,w2,3,3,
        b,w1,1,0,0
        b,w2,1,0,1
