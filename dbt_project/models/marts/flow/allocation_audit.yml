models:
  - name: allocation_audit
    description: >
      One row is an identifier on the allocation list, or a randomised participant who is not on it.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [participant_id, file, file_row]}}
      - every_row:
          name: assignments_match_the_list
          arguments:
            condition: finding not in ('wrong_arm', 'listed_twice', 'not_listed')
          config: {tags: [gate]}
    columns:
      - {name: participant_id, data_type: varchar, description: "{{ doc('participant_id') }}"}
      - {name: list, data_type: varchar, description: "The values of `design.allocation.lists`."}
      - {name: list_position, data_type: bigint, description: "The place on that list, from 1."}
      - {name: listed_arm, data_type: varchar, description: The arm on the list.}
      - {name: arm, data_type: varchar, description: The arm in the roster. NULL when the identifier was not issued.}
      - {name: design_enrolled, data_type: date, description: "{{ doc('design_enrolled') }}"}
      - name: finding
        data_type: varchar
        description: >
          `as_listed`, `unused`, `skipped` (unused, before one that was issued), `out_of_order`
          (enrolled on an earlier day than someone above), `wrong_arm`, `listed_twice` or
          `not_listed`.
      - {name: file, data_type: varchar, description: "{{ doc('file') }}"}
      - {name: file_row, data_type: bigint, description: "{{ doc('file_row') }}"}
