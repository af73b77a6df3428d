# Every estimator on the simulated trial that reference.R writes.
format: 1
id: estimators
synthetic: true
quality: {min_clusters: 34}
design: {participant: id, arm: t, control: c, blocks: [site], cluster: school}
waves: [pre, post]
sources:
  - {file: data/trial.csv}
  - {file: data/trial.csv, wave: pre, columns: {y: pre}}
  - {file: data/trial.csv, wave: post}
attributes:
  x: {type: number}
  girl: {type: integer, min: 0, max: 1}
items:
  y: {type: number, favourable: higher}
  m: &later {type: number, waves: [post]}
  later: *later
  dose: {type: integer, min: 0, max: 5, waves: [post]}
  count: {type: integer, min: 0, waves: [post], favourable: lower}
  yes: &binary {type: integer, min: 0, max: 1, waves: [post]}
  rare: *binary
  patchy: *binary
measures:
  above: {sql: y > 1}
  if_yes: {sql: y, applies: yes = 1}
  lost: {sql: later is null, waves: [post]}
populations:
  girls: girl = 1
analyses:
  main:
    outcomes: [y]
    covariates: [x]
    prior: {mean: 0.1, sd: 0.2, thresholds: [0.25]}
    variants:
      clustered: {contrasts: [control, joint]}
      cr2: {se: cr2}
      lin: {method: lin, se: hc2, subgroups: [girl]}
      iptw: {method: iptw}
      iptw_cr2: {method: iptw, se: cr2}
      split: {median_splits: [x]}
      logit: {outcomes: [yes], method: {binary: logit}, contrasts: [control, joint]}
      constant_block: {outcomes: [patchy], method: logit, se: hc1}
      separated: {outcomes: [rare], method: logit, se: hc1, blocks: false}
      zero_arm: {outcomes: [rare], method: poisson, blocks: false}
      negbin: {outcomes: [count], method: {count: negbin}, se: hc1}
      zero_inflated_poisson: {outcomes: [count], method: zero_inflated_poisson, se: hc1}
      zero_inflated_negbin: {outcomes: [count], method: zero_inflated_negbin, se: hc1}
      hurdle_poisson: {outcomes: [count], method: hurdle_poisson, se: hc1}
      hurdle_negbin: {outcomes: [count], method: hurdle_negbin, se: hc1}
      iv: {method: iv, received: dose, thresholds: [1, 3], subgroups: [girl]}
      score_y: &score
        {method: principal_score, received: dose, thresholds: [3], se: hc1,
         model: {binary: logit, count: poisson}}
      score_yes: {<<: *score, outcomes: [yes]}
      score_count: {<<: *score, outcomes: [count]}
      stratum: {method: principal_stratification, outcomes: [if_yes], replications: 50}
      mediation_y: &mediation
        {method: mediation, mediators: [m], se: hc1, model: {binary: logit, count: poisson}}
      mediation_yes: {<<: *mediation, outcomes: [yes], replications: 50}
      mediation_count: {<<: *mediation, outcomes: [count], replications: 50}
      response: {outcomes: [later], weights: response}
      response_cr2: {outcomes: [later], weights: response, se: cr2}
      bounds: {outcomes: [later], method: lee_bounds, se: hc1}
      ranks: {outcomes: [count], method: rank_sum, se: classical, blocks: false}
      change_y: &change
        {method: change, covariates: [girl], predictors: [dose], se: hc1, model: {binary: logit}}
      change_above: {<<: *change, outcomes: [above]}
      too_rich: {<<: *change, min_per_parameter: 300}
      logit_cr2: {outcomes: [yes], method: logit, se: cr2}
      poisson_cr2: {outcomes: [count], method: poisson, se: cr2}
      negbin_cr2: {outcomes: [count], method: negbin, se: cr2}
      paired_cr2: {method: paired_t, se: cr2}
      iv_cr2: {method: iv, received: dose, thresholds: [3], se: cr2}
      lin_weighted: {method: lin_weighted}
      conditional: {outcomes: [yes], method: conditional_logit, se: classical}
      girls: {population: girls, fill: by_type}
      contrary: {where: "(arm = 'c') = (y > 1)"}
      small: {only_below_n: 480}
      wild: {test: wild_bootstrap}
      permuted: {test: randomisation}
  attrition:
    {outcomes: [lost], method: logit, contrasts: [control, joint], alpha: 0.000001}
  gated:
    outcomes: [y]
    gate: main
    variants:
      shut: {gate: attrition, method: mediation, mediators: [m]}
  family:
    outcomes: [y, yes, later]
    method: {binary: logit}
    contrasts: [control, pairwise, pooled]
    adjust: romano_wolf
    replications: 300
