models:
  - name: missingness
    description: >
      One row counts the randomised participants of an arm whose item, at a wave, has one status.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [item, wave, arm, status]}}
    columns:
      - {name: item, data_type: varchar, description: "The attribute, item or measure."}
      - {name: kind, data_type: varchar, description: "`attribute`, `item` or `measure`."}
      - {name: wave, data_type: varchar, description: "The wave, or NULL for an attribute."}
      - {name: arm, data_type: varchar, description: "{{ doc('arm') }}"}
      - {name: status, data_type: varchar, description: "{{ doc('status') }}"}
      - {name: is_missing, data_type: boolean, description: Whether the status is a reason for having no value.}
      - {name: n, data_type: bigint, description: How many have this status.}
      - {name: randomised, data_type: bigint, description: How many the arm has.}
      - {name: share, data_type: double, description: n / randomised.}
