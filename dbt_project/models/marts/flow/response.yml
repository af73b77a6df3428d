models:
  - name: response
    description: One row is a wave, an arm and a site, with its response on the as-of date.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [wave, arm, site]}, config: {tags: [full_scan]}}
    columns:
      - {name: wave, data_type: varchar, description: "{{ doc('wave') }}"}
      - {name: arm, data_type: varchar, description: "{{ doc('arm') }}"}
      - {name: site, data_type: varchar, description: "The plan's `follow_up.site`, or else the cluster or the block."}
      - {name: as_of, data_type: date, description: The day by which windows are judged.}
      - {name: randomised, data_type: bigint, description: "Everyone enrolled by that day, and the sum of the seven counts that follow."}
      - {name: completed, data_type: bigint, description: With a questionnaire that counts.}
      - {name: outside_window, data_type: bigint, description: With one that came after the window closed.}
      - {name: missed, data_type: bigint, description: "With none, and the window has closed or there is no window."}
      - {name: overdue, data_type: bigint, description: "With none, past `late` but not past `closes`."}
      - {name: due, data_type: bigint, description: "With none, and the window is open."}
      - {name: not_yet_due, data_type: bigint, description: The window has not opened.}
      - {name: no_export, data_type: bigint, description: "Unknown, because the wave has no file yet."}
      - {name: response_rate, data_type: double, description: completed / (randomised - not_yet_due - no_export).}
