models:
  - name: int_cell_conflicts
    description: >
      One row is a cell that different kept rows answer differently: two forms of a wave, or an
      attribute on two rows.
    data_tests:
      - every_row:
          name: no_conflicting_cells
          arguments:
            condition: is_settled
          config: {tags: [gate]}
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: wave, description: "The wave, or NULL for an attribute."}
      - {name: item, description: The item or attribute.}
      - {name: row_ids, description: The rows that disagree.}
      - name: is_settled
        description: >
          Whether the rows are of one source that allows `duplicates`, so the earliest wave's counts.
