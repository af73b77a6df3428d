models:
  - name: attrition
    description: >
      One row is a wave, an outcome and a treatment arm taken with control. In a study with one arm,
      the control's columns and the ratings are NULL.
    config: {contract: {enforced: true}}
    data_tests:
      - relationships:
          arguments: {column_name: arm, to: ref('arms'), field: arm}
          config: {tags: [full_scan]}
      - grain:
          name: attrition_has_one_row_per_wave_outcome_and_arm
          arguments: {columns: [wave, outcome, arm]}
      - every_row:
          name: attrition_adds_up
          arguments:
            condition: >
              randomised = assessed + pending + lost and least(lost_treatment, lost_control) >= 0
              and coalesce(overall, 0) between 0 and 1
              and (wwc_cautious, wwc_optimistic) is distinct from ('low', 'high')
    columns:
      - {name: wave, data_type: varchar, description: "{{ doc('wave') }}"}
      - name: outcome
        data_type: varchar
        description: >
          An outcome of an analysis, or NULL for the questionnaire itself.
      - {name: arm, data_type: varchar, description: The treatment arm.}
      - {name: randomised_treatment, data_type: bigint, description: Assigned in the treatment arm.}
      - name: assessed_treatment
        data_type: bigint
        description: >
          With the outcome or questionnaire in the treatment arm.
      - {name: lost_treatment, data_type: bigint, description: Without it in the treatment arm.}
      - {name: pending_treatment, data_type: bigint, description: Not yet lost in the treatment arm.}
      - {name: randomised_control, data_type: bigint, description: Assigned in the control arm.}
      - {name: assessed_control, data_type: bigint, description: With the outcome or questionnaire in the control arm.}
      - {name: lost_control, data_type: bigint, description: Without it in the control arm.}
      - {name: pending_control, data_type: bigint, description: Not yet lost in the control arm.}
      - {name: randomised, data_type: bigint, description: Assigned to the two arms.}
      - {name: assessed, data_type: bigint, description: "With the outcome or questionnaire, in the two arms."}
      - {name: pending, data_type: bigint, description: "Not yet lost, because a questionnaire may still come."}
      - {name: lost, data_type: bigint, description: "Without it, in the two arms."}
      - {name: overall, data_type: double, description: lost / (randomised - pending).}
      - name: differential
        data_type: double
        description: >
          The absolute difference between the two arms' shares lost.
      - name: wwc_cautious
        data_type: varchar
        description: >
          `low` or `high` by the What Works Clearinghouse's cautious boundary.
      - {name: wwc_optimistic, data_type: varchar, description: "`low` or `high` by its optimistic boundary."}

unit_tests:
  - name: on_the_limit_is_low_and_no_limit_is_high
    model: attrition
    overrides:
      macros:
        get_plan: {outcomes: {}, questionnaire_waves: [on_limit, past_limit, no_limit]}
    given:
      - input: ref('int_measured')
        format: sql
        rows: |
          select
              '' as participant_id, wave, 1 as wave_order, arm, range >= lost as is_assessed,
              cast(null as date) as wave_completed
          from range(1000), (values
              ('on_limit', 't', 227), ('on_limit', 'c', 173),
              ('past_limit', 't', 228), ('past_limit', 'c', 173),
              ('no_limit', 't', 600), ('no_limit', 'c', 600)
          ) as losses (wave, arm, lost)
      - input: ref('follow_up')
        format: sql
        rows: select '' as participant_id, unnest(['on_limit', 'past_limit', 'no_limit']) as wave, false as is_pending
      - input: ref('arms')
        format: sql
        rows: select * from (values ('c', true, 1), ('t', false, 2)) as arms (arm, is_control, arm_order)
      - input: ref('wwc_attrition_boundaries')
        format: csv
        rows: |
          overall_percent,cautious_points,optimistic_points
          20,5.4,10.0
          60,,1.4
      - input: source('raw', 'plan_variables')
        rows: []
    expect:
      format: csv
      rows: |
        wave,lost,wwc_cautious,wwc_optimistic
        on_limit,400,low,low
        past_limit,401,high,low
        no_limit,1200,high,low
