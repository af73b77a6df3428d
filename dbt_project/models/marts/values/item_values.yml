models:
  - name: item_values
    description: >
      One row is a cell: a participant's item at a wave where it is asked, or their attribute.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [participant_id, wave, item]}, config: {tags: [full_scan]}}
      - every_row:
          name: only_observed_and_edited_cells_have_a_value
          arguments:
            condition: (value is not null) = (status in ('observed', 'edited'))
          config: {tags: [full_scan]}
    columns:
      - {name: participant_id, data_type: varchar, description: "{{ doc('participant_id') }}"}
      - {name: wave, data_type: varchar, description: "The wave, or NULL for an attribute."}
      - {name: arm, data_type: varchar, description: "{{ doc('arm') }}"}
      - {name: item, data_type: varchar, description: The item or attribute.}
      - name: value
        data_type: varchar
        description: >
          The cleaned value, as text. Ticked choices are joined by commas.
      - {name: status, data_type: varchar, description: "{{ doc('status') }}"}
      - {name: is_outlier, data_type: boolean, description: "{{ doc('is_outlier') }}"}
      - {name: received, data_type: varchar, description: "The text in the export, untouched."}
      - {name: file, data_type: varchar, description: "{{ doc('file') }}"}
      - {name: file_row, data_type: bigint, description: "{{ doc('file_row') }}"}
      - name: rule
        data_type: varchar
        description: >
          The plan key that last changed it: `corrections`, `closes`, `missing`, `codebook`, `modes`,
          `checks.<name>`, `inferred`, `from_previous`, `skip`, `reason_from` or `shown_when`.
      - {name: corrected_to, data_type: varchar, description: What a correction put in place of the text received.}
      - {name: corrected_by, data_type: varchar, description: Who made the correction.}
      - {name: correction_reason, data_type: varchar, description: Why it was made.}
      - {name: missing_code, data_type: varchar, description: The plan's own code for the status.}
