models:
  - name: allocation_audit
    description: >
      One row is an identifier on the allocation list, or a randomised participant who is not on it.
    data_tests:
      - every_row:
          name: assignments_match_the_list
          arguments:
            condition: finding not in ('wrong_arm', 'listed_twice', 'not_listed')
          config: {tags: [gate]}
    columns:
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: list, description: "The values of `design.allocation.lists`."}
      - {name: list_position, description: "The place on that list, from 1."}
      - {name: listed_arm, description: The arm on the list.}
      - {name: arm, description: The arm in the roster. NULL when the identifier was not issued.}
      - {name: design_enrolled, description: "{{ doc('design_enrolled') }}"}
      - name: finding
        description: >
          `as_listed`, `unused`, `skipped` (unused, before one that was issued), `out_of_order`
          (enrolled on an earlier day than someone above), `wrong_arm`, `listed_twice` or
          `not_listed`.
      - {name: file, description: "{{ doc('file') }}"}
      - {name: file_row, description: "{{ doc('file_row') }}"}
