models:
  - name: follow_up
    description: >
      One row is a randomised participant at a wave that has a questionnaire: whether it is in, due,
      overdue or missed on the as-of date.
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: wave_order, description: "{{ doc('wave_order') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: site, description: "The plan's `follow_up.site`, or else the cluster or the block."}
      - {name: as_of, description: The day by which windows are judged.}
      - {name: opens_on, description: The first day of the window.}
      - {name: late_after, description: The last day on which a questionnaire is on time.}
      - {name: closes_on, description: The last day of the window.}
      - {name: completed_on, description: When the questionnaire was completed.}
      - name: status
        description: >
          On the as-of date: `completed`, `outside_window`, `not_yet_due`, `due`, `overdue`,
          `missed`, or `no_export` when only the wave's absent file can tell.
      - name: is_pending
        description: There is no questionnaire but one may still come, so they are not yet lost.
