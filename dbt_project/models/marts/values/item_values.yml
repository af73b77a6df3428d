models:
  - name: item_values
    description: >
      One row is a cell: a participant's item at a wave where it is asked, or their attribute.
    data_tests:
      - every_row:
          name: only_observed_and_edited_cells_have_a_value
          arguments:
            condition: (value is not null) = (status in ('observed', 'edited'))
          config: {tags: [full_scan]}
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "The wave, or NULL for an attribute."}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: item, description: The item or attribute.}
      - name: value
        description: >
          The cleaned value, as text. Ticked choices are joined by commas.
      - {name: status, description: "{{ doc('status') }}"}
      - {name: is_outlier, description: "{{ doc('is_outlier') }}"}
      - {name: received, description: "The text in the export, untouched."}
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
      - name: rule
        description: >
          The plan key that last changed it: `corrections`, `closes`, `missing`, `codebook`, `modes`,
          `checks.<name>`, `inferred`, `from_previous`, `skip`, `reason_from` or `shown_when`.
      - {name: corrected_to, description: What a correction put in place of the text received.}
      - {name: corrected_by, description: Who made the correction.}
      - {name: correction_reason, description: Why it was made.}
      - {name: missing_code, description: The plan's own code for the status.}
