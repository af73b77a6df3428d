# The analysis plan of the Video Health Study of "Plan A" (NCT03238313, January 2019). README.md maps
# the document to these keys. PLACEHOLDER marks what the document leaves open.
format: 1
id: plan_a
title: The Video Health Study of Plan A

design:
  participant: study_id
  arm: condition
  control: cigarette
  arms: {cigarette: Anti-smoking video, plan_a: Plan A}
  blocks: [region]
  enrolled: enrolled_on
  allocation: {file: data/allocation_lists.csv, lists: [region, electronic_or_envelope]}

waves:
  baseline: {label: Baseline}
  month3: {label: 3 months, opens: 3 months, late: 4 months, closes: 7 months}
  month9: {label: 9 months, opens: 9 months, late: 10 months, closes: 13 months}

sources:
  - {file: data/enrolment.csv}
  - {file: data/baseline.csv, wave: baseline, date: completed_on}
  - {file: data/month3.csv, wave: month3, date: completed_on}
  - {file: data/month9.csv, wave: month9, date: completed_on}

corrections: {file: data/corrections.csv}
status_codes: {unit_nonresponse: ., inconsistent: ., nonresponse: .f, invalid: .i, inconsistent_over_time: .k}

screening:
  file: data/recruitment_log.csv
  date: screened_on
  fields:
    born: {type: date}
    race:
      type: choices
      values: {1: White, 2: Black, 3: Hispanic or Latina, 4: American Indian or Alaska Native, 5: Asian, 6: Pacific Islander, 7: Unknown, 8: Another}
    female: &yes_no {type: integer, values: {0: "No", 1: "Yes"}}
    appropriate: *yes_no
    pregnant: *yes_no
    trying: *yes_no
    in_speakout: *yes_no
    already_enrolled: *yes_no
    consented: *yes_no
  criteria:
    female: {met: female = 1, label: Not female}
    age:
      label: Not 18 or 19 years old
      met: completed_years(born, logged_on) in (18, 19)
      tolerated: >
        born + interval 18 year <= logged_on + interval 1 month
        and born + interval 20 year >= logged_on - interval 1 month
    race: {met: "list_has_any(race, [2, 3])", label: Neither African American nor Latina}
    health: {met: appropriate = 1, label: Not appropriate on grounds of health}
    not_pregnant: {met: pregnant = 0, label: Pregnant}
    not_trying: {met: trying = 0, label: Trying to become pregnant}
    other_study: {met: in_speakout = 0, label: Enrolled in the SpeakOut study}
    new: {met: already_enrolled = 0, label: Already enrolled}
    consent: {met: consented = 1, counts_as: declined, label: Did not consent}
  summaries:
    eligible: {last: is_eligible, label: Eligible}
    age: {last: "completed_years(born, logged_on)", label: Age at screening}
    black: {last: "list_contains(race, 2)", label: Black or African American}
    hispanic: {last: "list_contains(race, 3)", label: Hispanic or Latina}

logs:
  plays:
    label: Video plays
    file: data/video_plays.csv
    date: played_on
    fields:
      video: {values: {plan_a: Plan A, cigarette: Anti-smoking video}}
      percent_played: {type: number, min: 0, max: 100}
    summaries:
      saw_plan_a: {any: video = 'plan_a' and percent_played > 0, label: Saw any of Plan A}
      saw_control: {any: video = 'cigarette' and percent_played > 0, label: Saw any of the control video}
  feedback:
    label: Feedback questionnaires
    file: data/feedback.csv
    one_row_per: [participant_id]
    fields:  # PLACEHOLDERS
      understood: &five {type: integer, min: 1, max: 5}
      engaged: *five
      overall: *five

modes:
  item: mode
  short_forms:  # PLACEHOLDER: the items behind the behavioural outcomes
    phone:
      [method, ever_vaginal, recent_vaginal, vaginal, vaginal_condomless, dual, ever_oral, recent_oral, oral,
       oral_condomless, ever_anal, recent_anal, anal, anal_condomless, ever_tested, tested]

items:
  mode: {values: {online: Online, paper: Paper, phone: Phone}, label: Mode of the questionnaire}
  education:
    waves: [baseline]
    values: {1: Grade 9 to 12, 2: GED, 3: Under a year of college, 4: A year or more of college, 5: Associate's degree, 6: Bachelor's degree, 7: Other}
  method: {values: {0: None, 1: Pill, 2: Patch, 3: Shot, 4: Ring, 5: Implant, 6: IUD}, label: Current prescription birth control}
  ever_vaginal: *yes_no
  recent_vaginal: &gated {<<: *yes_no, from_previous: {0: 0}}
  vaginal: &times {type: integer, min: 0, outliers: nonzero, skip: {when: recent_vaginal = 0, value: 0}}
  vaginal_condomless: {<<: *times, skip: {when: vaginal = 0, value: 0}}
  dual: {type: integer, min: 0, skip: {when: vaginal = 0, value: 0}, label: Times used dual protection}
  ever_oral: *yes_no
  recent_oral: *gated
  oral: {<<: *times, skip: {when: recent_oral = 0, value: 0}}
  oral_condomless: {<<: *times, skip: {when: oral = 0, value: 0}}
  ever_anal: *yes_no
  recent_anal: *gated
  anal: {<<: *times, skip: {when: recent_anal = 0, value: 0}}
  anal_condomless: {<<: *times, skip: {when: anal = 0, value: 0}}
  ever_tested: *yes_no
  tested: {<<: *gated, favourable: higher, label: Tested for STIs in the past 3 months}
  # PLACEHOLDERS: the document names these scales without their items.
  risk1..risk4: *five
  intend_larc1..intend_larc2: *five
  intend_other1..intend_other3: *five
  provider1..provider3: *five
  negotiate1..negotiate3: *five
  know1..know5: {values: {1: "True", 2: "False", 3: Does not know}}

patterns:
  answer_pattern:
    label: Response pattern
    items: [risk1..risk4, intend_larc1..intend_larc2, intend_other1..intend_other3, provider1..provider3, negotiate1..negotiate3, know1..know5]

checks:
  patterned: {unreliable: answer_pattern <> 'none', label: Answers follow a pattern}
  recanted: {never_decreases: [ever_vaginal, ever_oral, ever_anal, ever_tested]}
  # The online form prevents these. Paper does not.
  vaginal_never: {inconsistent: ever_vaginal = 0 and recent_vaginal = 1, items: [ever_vaginal, recent_vaginal]}
  vaginal_not_recent: {inconsistent: "least(ever_vaginal, recent_vaginal) = 0 and greatest(vaginal, vaginal_condomless, dual) > 0", items: [recent_vaginal, vaginal, vaginal_condomless, dual]}
  vaginal_above_total: {inconsistent: vaginal_condomless > vaginal, items: [vaginal, vaginal_condomless]}
  dual_above_total: {inconsistent: dual > vaginal, items: [vaginal, dual]}
  oral_never: {inconsistent: ever_oral = 0 and recent_oral = 1, items: [ever_oral, recent_oral]}
  oral_not_recent: {inconsistent: "least(ever_oral, recent_oral) = 0 and greatest(oral, oral_condomless) > 0", items: [recent_oral, oral, oral_condomless]}
  oral_above_total: {inconsistent: oral_condomless > oral, items: [oral, oral_condomless]}
  anal_never: {inconsistent: ever_anal = 0 and recent_anal = 1, items: [ever_anal, recent_anal]}
  anal_not_recent: {inconsistent: "least(ever_anal, recent_anal) = 0 and greatest(anal, anal_condomless) > 0", items: [recent_anal, anal, anal_condomless]}
  anal_above_total: {inconsistent: anal_condomless > anal, items: [anal, anal_condomless]}
  tested_never: {inconsistent: ever_tested = 0 and tested = 1, items: [ever_tested, tested]}

measures:
  # Primary outcomes; the third is the item `tested`.
  larc: {sql: "method in (5, 6)", favourable: higher, label: Uses long-acting reversible contraception}
  condomless: {sql: vaginal_condomless + oral_condomless + anal_condomless, type: count, favourable: lower, label: Times had sex without a condom}
  # Secondary outcomes
  dual_share: {sql: dual / vaginal, applies: recent_vaginal = 1, favourable: higher, label: Share of vaginal sex with dual protection}
  other_method: {sql: method <> 0, applies: larc = 0, favourable: higher, label: Uses another effective method}
  # Antecedents, of PLACEHOLDER items
  perceived_risk: {mean: [risk1..risk4], favourable: higher, label: Perceived risk and severity (placeholder items)}
  larc_intention: {mean: [intend_larc1..intend_larc2], favourable: higher, label: Intention to use LARC (placeholder items)}
  other_intention: {mean: [intend_other1..intend_other3], favourable: higher, label: Intention to use other methods (placeholder items)}
  provider_efficacy: {mean: [provider1..provider3], favourable: higher, label: Provider communication self-efficacy (placeholder items)}
  condom_efficacy: {mean: [negotiate1..negotiate3], favourable: higher, label: Condom negotiation self-efficacy (placeholder items)}
  knowledge: {sum: [know1..know5], key: {know1..know3: 1, know4..know5: 2}, favourable: higher, label: Contraceptive knowledge (placeholder items)}
  # Covariates and response time
  high_school: {sql: education <> 1, label: Completed high school}
  ever_sex: {sql: ever_vaginal = 1 or ever_oral = 1 or ever_anal = 1, label: Ever had sex}
  response_days: {sql: wave_completed - design_enrolled, waves: [month3, month9], applies: is_assessed, label: Days from enrolment to the questionnaire}

implementation:
  crossover: {domain: crossover, value: saw_control, arms: [plan_a], label: Saw any of the control video}
  contamination: {domain: contamination, value: saw_plan_a, arms: [cigarette], label: Saw any of Plan A}
  played: {domain: dosage, log: plays, value: percent_played, where: video = arm, label: Percent of the assigned video played}
  understood: &feedback {domain: fidelity, log: feedback, value: understood, arms: [plan_a], label: Understanding (placeholder item)}
  engaged: {<<: *feedback, value: engaged, label: Engagement (placeholder item)}
  overall: {<<: *feedback, domain: quality, value: overall, label: Overall quality (placeholder item)}
  unreliable: {domain: data quality, value: is_unreliable, where: is_assessed, label: Unreliable questionnaires}
  by_phone: {domain: data quality, value: mode = 'phone', where: is_assessed, label: Questionnaires by phone}

populations:
  eligible: {where: eligible is distinct from 0, label: Randomised and not found ineligible}

analyses:
  primary:
    <<: &benchmark
      population: eligible
      baseline: true
      covariates: [age, black, hispanic, high_school]
      balance: [ever_sex]
      balance_filled: true
      exclude: [unreliable]
      exclude_baseline: [unreliable]
    label: Primary outcomes
    outcomes: &primary [larc, condomless, tested]
    waves: [month3]
    adjust: bh
    variants:
      <<: &sensitivity
        no_covariates: {label: without baseline covariates, baseline: false, covariates: []}
        complete_case: {label: without filled baseline data, missing_covariates: drop}
        with_unreliable: {label: with unreliable data, exclude: [], exclude_baseline: []}
        no_outliers: {label: without outliers, exclude: [unreliable, outlier], exclude_baseline: [unreliable, outlier]}
        on_time: {label: without late responders, exclude: [unreliable, late]}
        balance_observed: {label: equivalence on observed values, balance_filled: false}
        no_phone: {label: without phone interviews, where: mode is distinct from 'phone'}
      logit_and_negbin: {label: logit and negative binomial, method: {binary: logit, count: negbin}}
      firth_and_poisson: {label: Firth logit and Poisson, method: {binary: firth, count: poisson}}
  secondary_dual:
    <<: *benchmark
    label: Dual protection
    outcomes: [dual_share]
    waves: [month3]
    where: &active_at_baseline baseline.recent_vaginal = 1
    variants:
      <<: *sensitivity
      no_phone: {label: without phone interviews, where: baseline.recent_vaginal = 1 and mode is distinct from 'phone'}
      active_at_follow_up: {label: whether or not sexually active at baseline, where: recent_vaginal = 1}
  secondary_other:
    <<: *benchmark
    label: Other effective methods
    outcomes: [other_method]
    waves: [month3]
    variants: {<<: *sensitivity, logit: {label: logit, method: logit}}
  response_time: {label: Response time, outcomes: [response_days], population: eligible}

  antecedents:
    <<: *benchmark
    label: Antecedents of sexual behaviour
    outcomes: &antecedents [perceived_risk, larc_intention, other_intention, provider_efficacy, condom_efficacy, knowledge]
  long_term: {<<: *benchmark, label: Behaviour at 9 months, outcomes: [larc, condomless, tested, other_method], waves: [month9]}
  long_term_dual: {<<: *benchmark, label: Dual protection at 9 months, outcomes: [dual_share], waves: [month9], where: *active_at_baseline}
  subgroups:  # PLACEHOLDER: the document promises subgroup effects and names no subgroup.
    {<<: *benchmark, label: Subgroups, outcomes: *primary, subgroups: [black, hispanic, high_school]}

  mediation: &mediation
    <<: *benchmark
    label: Mediators of the primary outcomes
    method: mediation
    outcomes: *primary
    waves: [month3]
    mediators: *antecedents
    mediator_wave: month3
    replications: 200
    gate: primary
    variants:
      long_term: {label: 9 months, waves: [month9], gate: long_term}
  mediation_other: {<<: *mediation, label: Mediators of other effective methods, outcomes: [other_method], gate: secondary_other}
  mediation_dual:
    <<: *mediation
    label: Mediators of dual protection
    outcomes: [dual_share]
    where: *active_at_baseline
    gate: secondary_dual
    variants:
      long_term: {label: 9 months, waves: [month9], gate: long_term_dual}

# Everything below is invented, but for the sample size and the months of enrolment.
simulation:
  participants: 1770
  blocks: {region: 4}
  enrolment_starts: 2016-06-01
  enrolment_days: 883
  effects:
    - {outcome: method, size: 0.3}
    - {outcome: tested, size: 0.35, waves: [month3]}
    - {outcome: larc_intention, size: 0.3}
    - {outcome: knowledge, size: 0.3}
  variables:
    mode: {shares: {online: 0.92, paper: 0.03, phone: 0.05}}
    method: {shares: {0: 0.45, 1: 0.17, 2: 0.02, 3: 0.14, 4: 0.02, 5: 0.13, 6: 0.07}}
    ever_vaginal: {mean: 0.9}
    recent_vaginal: {mean: 0.85}
    vaginal: {mean: 12}
    vaginal_condomless: {part_of: vaginal, mean: 0.6}
    dual: {part_of: vaginal, mean: 0.25}
    ever_oral: {mean: 0.75}
    recent_oral: {mean: 0.7}
    oral: {mean: 5}
    oral_condomless: {part_of: oral, mean: 0.85}
    ever_anal: {mean: 0.2}
    recent_anal: {mean: 0.4}
    anal: {mean: 2}
    anal_condomless: {part_of: anal, mean: 0.7}
    ever_tested: {mean: 0.7}
  screening:
    excluded: 0.6
    variables:
      born: {days_from_enrolment: [-7600, -6300]}
      race: {shares: {1: 0.08, 2: 0.2, 3: 0.75, 4..8: 0.02}}
  logs:
    plays:
      take_up: 0.97
      rows: 1
      most_rows: 1
      variables: {percent_played: {mean: 97, sd: 10}, video: {shares: {plan_a: 0.01, cigarette: 0.99}}}
      variables_by_arm: {plan_a: {video: {shares: {plan_a: 0.99, cigarette: 0.01}}}}
    feedback: {take_up_by_arm: {plan_a: 0.1, cigarette: 0}, variables: {understood: {mean: 4.4}, engaged: {mean: 4}, overall: {mean: 4.2}}}
  attrition:
    waves: {month3: 0.12, month9: 0.18}
  dirt:
    blank: 0.006
    invalid: 0.002
    outlier: 0.002
    inconsistent: 0.01
    decrease: 0.01
    patterned: 0.01
    late: 0.2
    outside_window: 0.01
    repeated_row: 0.003
    corrected: 0.002
    ineligible: 0.004
    out_of_order: 0.002
