# An invented trial of a walking app, with simulated data. docs/own-code.md walks through it.
format: 1
id: own_code
title: A walking app, analysed with the study's own code
synthetic: true
design: {participant: id, arm: arm, control: usual}
waves: [baseline, week1]

# A row for each version of each answer, which no source can read as it stands.
tables:
  answers: {file: data/answers.csv, participant: id}
sources:
  - {file: data/roster.csv}
  - {model: visits, wave_column: wave}
logs:
  steps:
    file: data/steps.csv
    date: day
    fields: {steps: {type: integer, min: 0}}

items:
  mood: {label: Mood, type: integer, min: 0, max: 40, favourable: higher}
measures:
  longest_streak:
    label: Longest run of active days
    model: streaks
    type: count
    waves: [week1]
    favourable: higher

analyses:
  primary:
    label: Main outcomes
    outcomes: [mood, longest_streak]
    adjust: holm
  trimmed:
    label: Trimmed means
    outcomes: [mood]
    method: script
    script: scripts/trimmed.py:fit
    parameters: {trim: 0.2}

quality:
  expectations:
    plausible_steps:
      type: expect_column_values_to_be_between
      table: log_rows
      kwargs: {column: steps, max_value: 50000}
      severity: stop
report:
  tables: {effects_in_percent: Each effect as a percentage of the control arm's adjusted mean}
