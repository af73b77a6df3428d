models:
  - name: int_measured
    description: >
      One row is a randomised participant at a wave, with every cleaned value, measure and status,
      and whether each population's condition holds ("n:where").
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
      - {name: is_unreliable, description: "{{ doc('is_unreliable') }}"}
      - {name: ":files", description: "{{ doc('files') }}"}
      - {name: ":unreliable_by", description: The `unreliable` rules that hold.}

unit_tests:
  - name: a_scale_reverses_by_the_codebook_and_needs_enough_answers
    model: int_measured
    overrides:
      macros:
        get_plan:
          measures:
            mood:
              {scale: mean, parts: [a, b, c], reverse: {c: [1, 7]}, min_answered: 2, inputs: [],
               type: continuous, sql_type: DOUBLE}
          measure_rounds: [{sql: {mood: ""}}]
          unreliable: {sql: {gloomy: mood < 4}}
          conditions: {sql: {}}
    given:
      - input: ref('int_edited')
        format: sql
        rows: |
          select *, true as is_assessed
          from (values ('all', 5, 6, 1), ('two', 3, null, 5), ('one', 2, null, null))
              as cells (participant_id, a, b, c)
    expect:
      format: csv
      rows: |
        participant_id,mood,is_unreliable
        all,6,false
        two,3,true
        one,,false
