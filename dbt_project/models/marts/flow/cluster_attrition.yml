models:
  - name: cluster_attrition
    description: >
      One row is a wave, an outcome, a treatment arm taken with control, and a unit: clusters, or the
      people in the clusters that remain. It is empty when the design has no clusters.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [wave, outcome, arm, unit]}}
    columns:
      - {name: wave, data_type: varchar, description: "{{ doc('wave') }}"}
      - name: outcome
        data_type: varchar
        description: >
          An outcome of an analysis, or NULL for the questionnaire itself.
      - {name: arm, data_type: varchar, description: The treatment arm.}
      - {name: unit, data_type: varchar, description: "`clusters` or `people`."}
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
