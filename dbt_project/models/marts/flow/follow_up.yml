models:
  - name: follow_up
    description: >
      One row is a randomised participant at a wave that has a questionnaire: whether it is in, due,
      overdue or missed on the as-of date. Those who enrolled after that day have none.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [participant_id, wave]}}
      - relationships:
          arguments: {column_name: participant_id, to: ref('participants'), field: participant_id}
          config: {tags: [full_scan]}
    columns:
      - {name: participant_id, data_type: varchar, description: "{{ doc('participant_id') }}"}
      - {name: wave, data_type: varchar, description: "{{ doc('wave') }}"}
      - {name: wave_order, data_type: integer, description: "{{ doc('wave_order') }}"}
      - {name: arm, data_type: varchar, description: "{{ doc('arm') }}"}
      - {name: site, data_type: varchar, description: "The plan's `follow_up.site`, or else the cluster or the block."}
      - {name: as_of, data_type: date, description: The day by which windows are judged.}
      - {name: opens_on, data_type: date, description: The first day of the window.}
      - {name: late_after, data_type: date, description: The last day on which a questionnaire is on time.}
      - {name: closes_on, data_type: date, description: The last day of the window.}
      - {name: completed_on, data_type: date, description: When the questionnaire was completed.}
      - name: status
        data_type: varchar
        description: >
          On the as-of date: `completed`, `outside_window`, `not_yet_due`, `due`, `overdue`,
          `missed`, or `no_export` when only the wave's absent file can tell.
      - name: is_pending
        data_type: boolean
        description: There is no questionnaire but one may still come, so they are not yet lost.
