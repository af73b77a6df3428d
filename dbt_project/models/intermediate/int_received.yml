models:
  - name: int_received
    description: >
      One row is a randomised participant at a wave, answered or not. Each attribute and item has
      "name:text" and "name:entry" (NULL when no form holds it). Its row is "name:row_id", and an
      item's lateness "name:is_closed"; with one form a wave, items share ":row_id" and ":is_closed".
      One that is corrected for anyone also has "name:line_id".
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: wave_order, description: "{{ doc('wave_order') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: design_block, description: "{{ doc('design_block') }}"}
      - {name: design_cluster, description: "{{ doc('design_cluster') }}"}
      - {name: design_enrolled, description: "{{ doc('design_enrolled') }}"}
      - {name: wave_completed, description: "{{ doc('wave_completed') }}"}
      - {name: is_assessed, description: "{{ doc('is_assessed') }}"}
      - {name: is_late, description: "{{ doc('is_late') }}"}
      - {name: ":files", description: "{{ doc('files') }}"}
      - {name: ":row_id", description: "With one form a wave, the row that holds the items."}
      - {name: ":is_closed", description: "With one form a wave, whether it came after the wave closed."}
