models:
  - name: response
    description: One row is a wave, an arm and a site, with its response on the as-of date.
    columns:
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: site, description: "The plan's `follow_up.site`, or else the cluster or the block."}
      - {name: as_of, description: The day by which windows are judged.}
      - {name: randomised, description: "Everyone, and the sum of the seven counts that follow."}
      - {name: completed, description: With a questionnaire that counts.}
      - {name: outside_window, description: With one that came after the window closed.}
      - {name: missed, description: "With none, and the window has closed or there is no window."}
      - {name: overdue, description: "With none, past `late` but not past `closes`."}
      - {name: due, description: "With none, and the window is open."}
      - {name: not_yet_due, description: The window has not opened.}
      - {name: no_export, description: "Unknown, because the wave has no file yet."}
      - {name: response_rate, description: completed / (randomised - not_yet_due - no_export).}
