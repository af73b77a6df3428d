models:
  - name: analysis
    description: >
      One row is a randomised participant at a wave, answered or not, with a typed column for each
      attribute, item and measure.
    data_tests:
      - grain:
          name: analysis_has_one_row_per_participant_and_wave
          arguments: {columns: [participant_id, wave]}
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
      - {name: is_unreliable, description: "{{ doc('is_unreliable') }}"}
