models:
  - name: disposition
    description: >
      One row is a count of people at one step from screening to the last visit, in an arm or overall.
    columns:
      - {name: row_order, description: The step's place in the table.}
      - name: stage
        description: >
          `pre_screened`, `screening_stage`, `eligible`, `excluded`, `enrolled`; at a wave `completed`,
          `missed` and `left` (this is the visit after their last one); `discontinued`; `population`.
      - {name: wave, description: The visit.}
      - {name: detail, description: "The screening stage, the reason or the population."}
      - {name: label, description: The step in words.}
      - {name: arm, description: The arm. NULL for everyone.}
      - {name: n, description: The number of people.}
