models:
  - name: safety_events
    description: One row is a safety event of a randomised participant.
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: logged_on, description: The event's date.}
      - {name: days_since_enrolment, description: The days from enrolment to the event.}
      - {name: event, description: What happened.}
      - {name: grade, description: Its severity.}
      - {name: relationship, description: Its relationship to the study.}
      - {name: action, description: The action taken.}
      - {name: grade_order, description: The grade as a number. Higher is worse.}
      - {name: is_withdrawal, description: Whether the participant was withdrawn because of it.}
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
