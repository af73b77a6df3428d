seeds:
  - name: wwc_attrition_boundaries
    description: >
      One row is a whole percent of overall attrition, with the most differential attrition that
      the What Works Clearinghouse still calls low (Standards Handbook 4.1, Table II.1, from public
      transcriptions).
    config:
      column_types:
        overall_percent: integer
        cautious_points: decimal(3, 1)
        optimistic_points: decimal(3, 1)
    columns:
      - name: overall_percent
        description: Overall attrition, in percent.
        data_tests: [unique]
      - name: cautious_points
        description: The limit under cautious assumptions, in percentage points. Blank means none is low.
      - name: optimistic_points
        description: The limit under optimistic assumptions, in percentage points.
