models:
  - name: missingness
    description: >
      One row counts the randomised participants of an arm whose item, at a wave, has one status.
    columns:
      - {name: item, description: "The attribute, item or measure."}
      - {name: kind, description: "`attribute`, `item` or `measure`."}
      - {name: wave, description: "The wave, or NULL for an attribute."}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: status, description: "{{ doc('status') }}"}
      - {name: is_missing, description: Whether the status is a reason for having no value.}
      - {name: n, description: How many have this status.}
      - {name: randomised, description: How many the arm has.}
      - {name: share, description: n / randomised.}
