models:
  - name: disposition
    description: >
      One row is a count of people at one step from screening to the last visit, in an arm or overall.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [row_order, arm]}, config: {tags: [full_scan]}}
    columns:
      - {name: row_order, data_type: integer, description: The step's place in the table.}
      - name: stage
        data_type: varchar
        description: >
          `pre_screened`, `screening_stage`, `eligible`, `excluded`, `enrolled`; at a wave `completed`,
          `missed` and `left` (this is the visit after their last one); `discontinued`; `population`.
      - {name: wave, data_type: varchar, description: The visit.}
      - {name: detail, data_type: varchar, description: "The screening stage, the reason or the population."}
      - {name: label, data_type: varchar, description: The step in words.}
      - {name: arm, data_type: varchar, description: The arm. NULL for everyone.}
      - {name: n, data_type: bigint, description: The number of people.}
