models:
  - name: sample_members
    description: >
      One row is a randomised participant, in or out of one analytic sample.
    columns:
      - {name: sample_id, description: "{{ doc('sample_id') }}"}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: outcome_value, description: "{{ doc('outcome_value') }}"}
      - {name: is_applicable, description: Whether the outcome is defined for the participant.}
      - name: left_out
        description: >
          NULL when the participant is in the sample. Otherwise the first reason that applies:
          `population`, `not_applicable`, `no_outcome`, `unreliable`, `late`, `outlier`, `where`,
          `no_block`, `no_cluster`, `missing_input`, `missing_covariate`.
