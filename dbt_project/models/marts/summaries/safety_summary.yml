models:
  - name: safety_summary
    description: >
      One row is a count of safety events, and of the participants who had them, in a population and arm.
    columns:
      - {name: population, description: One of the plan's populations. NULL for everyone randomised.}
      - {name: arm, description: The arm. NULL for all arms together.}
      - {name: event, description: "The kind of event. NULL for any, which is all there is when events are free text."}
      - name: breakdown
        description: >
          `all`, `grade`, `relationship`, `action`, `withdrawn`, or `worst_grade`, under which a
          participant counts once.
      - {name: level, description: "The grade, relationship or action."}
      - {name: n_events, description: The number of events.}
      - {name: n_participants, description: The participants with at least one.}
      - {name: n_at_risk, description: The participants in the population and arm.}
      - {name: share, description: The share of them with at least one.}
