models:
  - name: cluster_attrition
    description: >
      One row is a wave, an outcome, a treatment arm taken with control, and a unit: clusters, or the
      people in the clusters that remain. It is empty when the design has no clusters.
    columns:
      - {name: pending_treatment, description: Not yet lost in the treatment arm.}
      - {name: pending_control, description: Not yet lost in the control arm.}
      - {name: pending, description: "Not yet lost, because a questionnaire may still come."}
      - {name: unit, description: "`clusters` or `people`."}
      - {name: wave, description: "{{ doc('wave') }}"}
      - name: outcome
        description: >
          An outcome of an analysis, or NULL for the questionnaire itself.
      - {name: arm, description: The treatment arm.}
      - {name: randomised_treatment, description: Assigned in the treatment arm.}
      - name: assessed_treatment
        description: >
          With the outcome or questionnaire in the treatment arm.
      - {name: lost_treatment, description: Without it in the treatment arm.}
      - {name: randomised_control, description: Assigned in the control arm.}
      - {name: assessed_control, description: With the outcome or questionnaire in the control arm.}
      - {name: lost_control, description: Without it in the control arm.}
      - {name: randomised, description: Assigned to the two arms.}
      - {name: assessed, description: "With the outcome or questionnaire, in the two arms."}
      - {name: lost, description: "Without it, in the two arms."}
      - {name: overall, description: lost / (randomised - pending).}
      - name: differential
        description: >
          The absolute difference between the two arms' shares lost.
      - name: wwc_cautious
        description: >
          `low` or `high` by the What Works Clearinghouse's cautious boundary.
      - {name: wwc_optimistic, description: "`low` or `high` by its optimistic boundary."}
