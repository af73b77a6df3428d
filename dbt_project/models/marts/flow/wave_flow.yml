models:
  - name: wave_flow
    description: >
      One row is a wave and an arm, with what became of its questionnaires. It continues `enrolment_flow`.
    columns:
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: wave_order, description: "{{ doc('wave_order') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: has_questionnaire, description: "Whether any item is asked. If so, the next four counts add up to the arm."}
      - {name: assessed, description: With a questionnaire that counts.}
      - {name: outside_window, description: With one that came outside the window.}
      - {name: pending, description: "With none, though one may still come."}
      - {name: lost, description: "With none, and none is awaited."}
      - {name: lost_by_reason, description: "How many of those have each code of `disposition.left_because`."}
      - {name: lost_without_reason, description: How many of them have no such code.}
      - {name: clusters_assessed, description: The clusters in which anyone was assessed.}
      - {name: late, description: The questionnaires flagged as late.}
      - {name: unreliable, description: Those flagged as unreliable.}
