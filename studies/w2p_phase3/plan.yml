# Work2Prevent (ATN 151), phase 3: what differs from phase 2. ledger.md maps the whole.
extends: ../w2p_phase2/plan.yml
without: [screening.criteria.hiv, screening.fields.hiv_positive, simulation.screening.variables.hiv_positive]

id: w2p_phase3
title: "Work2Prevent, phase 3: employment as HIV prevention"

waves:
  t3: {label: 3 months, opens: 3 months -2 weeks, late: 3 months 2 weeks}

screening:
  fields:
    of_colour: {label: Black or Latinx}
    can_attend: {label: Can attend four sessions over two days}
    in_phase2: {type: integer, min: 0, max: 1, label: Took part in phase 2}
  criteria:
    race: {label: Neither Black nor Latinx}
    new: {met: in_phase2 = 0, label: Took part in phase 2}

measures:
  workshops_in_time: {sql: workshops_ended <= design_enrolled + interval 4 weeks}

notes:
  per_protocol:
    kind: reading
    section: "3.2"
    about: [analyses.*.variants.per_protocol]
    text: >
      This phase no longer calls the per-protocol analyses supportive. They remain variants beside the
      intent-to-treat benchmark.

simulation:
  participants: 40
  enrolment_starts: 2019-08-01
  screening: {variables: {in_phase2: {mean: 0.05}}}
  variables: {workshops_ended: {days_from_enrolment: [2, 28]}}
  attrition: {waves: {t3: 0.12}}
