models:
  - name: streaks
    description: One row is a participant whose steps were logged.
    columns:
      - {name: longest_streak, data_tests: [not_null]}
