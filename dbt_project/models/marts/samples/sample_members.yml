models:
  - name: sample_members
    description: >
      One row is a randomised participant, in or out of one analytic sample.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [sample_id, participant_id]}}
      - relationships:
          arguments: {column_name: sample_id, to: ref('fits'), field: sample_id}
          config: {tags: [full_scan]}
    columns:
      - {name: sample_id, data_type: integer, description: "{{ doc('sample_id') }}"}
      - {name: participant_id, data_type: varchar, description: "{{ doc('participant_id') }}"}
      - {name: arm, data_type: varchar, description: "{{ doc('arm') }}"}
      - {name: outcome_value, data_type: double, description: "{{ doc('outcome_value') }}"}
      - {name: is_applicable, data_type: boolean, description: Whether the outcome is defined for the participant.}
      - name: left_out
        data_type: varchar
        description: >
          NULL when the participant is in the sample. Otherwise the first reason that applies:
          `population`, `not_applicable`, `no_outcome`, `unreliable`, `late`, `outlier`, `where`,
          `no_block`, `no_cluster`, `missing_input`, `missing_covariate`.
