models:
  - name: populations
    description: One row is a participant in one of the plan's named populations.
    columns:
      - {name: population, description: The population's name in the plan.}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
