# A small invented trial that shows the core of the plan format.
format: 1
id: example
title: A sleep programme for teenagers (an invented example)

design:
  participant: student
  arm: condition
  control: usual
  arms: {usual: Usual lessons, programme: Sleep programme}
  blocks: [school]
  enrolled: enrolled_on

waves:
  baseline: {label: Baseline}
  month3: {label: 3 months, opens: 3 months, late: 4 months, closes: 6 months}
  month9: {label: 9 months, opens: 9 months, late: 10 months, closes: 12 months}

# Fieldwork has ended, so whoever has not answered is lost.

sources:
  - {file: data/roster.csv}
  - {file: data/baseline.csv, wave: baseline}
  - {file: data/followup_*.csv, wave_column: visit, waves: {3: month3, 9: month9}, date: completed_on}

attributes:
  age: {type: integer, min: 13, max: 18, label: Age}
  gender: {values: {1: Girl, 2: Boy, 3: Another gender}, label: Gender}

items:
  sleep_hours: {type: number, min: 2, max: 14, label: Hours of sleep on school nights}
  ever_energy_drink: {type: integer, min: 0, max: 1, label: Ever had an energy drink}
  drinks:
    type: integer
    min: 0
    label: Energy drinks in the past month
    missing: {-99: refused}
    skip: {when: ever_energy_drink = 0, value: 0}
    outliers: nonzero
  evening_drinks:
    type: integer
    min: 0
    label: Energy drinks after 6 pm
    skip: {when: drinks = 0, value: 0}
  alert1..alert5: {type: integer, min: 1, max: 5}
  honest: {type: integer, min: 1, max: 4, label: How honest the answers were}

checks:
  more_than_total: {inconsistent: evening_drinks > drinks, items: [drinks, evening_drinks]}
  recanted: {never_decreases: ever_energy_drink}
  dishonest: {unreliable: honest = 4}

measures:
  alertness: {mean: [alert1..alert5], reverse: [alert4], min_answered: 4, label: Daytime alertness}
  enough_sleep: {sql: sleep_hours >= 8, label: Sleeps eight hours or more}

analyses:
  primary:
    label: Primary outcomes
    outcomes: [sleep_hours, enough_sleep, alertness]
    baseline: true
    covariates: [age, gender]
    exclude: [unreliable]
    adjust: bh
    variants:
      unadjusted: {label: no covariates, baseline: false, covariates: []}
      complete_case: {label: complete cases, missing_covariates: drop}
      on_time: {label: without late responders, exclude: [unreliable, late]}
  secondary:
    label: Secondary outcome
    outcomes: [drinks]
    baseline: true
    exclude: [unreliable]
    variants:
      without_outliers: {label: without outliers, exclude: [unreliable, outlier]}

simulation:
  participants: 400
  blocks: {school: 6}
  effects:
    - {outcome: sleep_hours, size: 0.4}
    - {outcome: alertness, size: 0.3, waves: [month3]}
  variables:
    gender: {shares: {1: 0.48, 2: 0.47, 3: 0.05}}
    sleep_hours: {mean: 7.3, sd: 1.1}
    honest: {shares: {1: 0.8, 2: 0.13, 3: 0.05, 4: 0.02}}
  attrition:
    waves: {month3: 0.1, month9: 0.2}
    extra: {usual: 0.02}
  dirt:
    blank: 0.02
    missing_code: 0.01
    invalid: 0.005
    outlier: 0.005
    inconsistent: 0.01
    decrease: 0.01
    late: 0.1
    outside_window: 0.02
    repeated_row: 0.01
    unknown_participant: 0.005
    not_randomised: 0.01
