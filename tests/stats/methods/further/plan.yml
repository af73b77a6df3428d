# The further models, on the simulated trial that reference.R writes.
format: 1
id: further
synthetic: true
design: {participant: id, arm: [a, b], control: 0 / 0, blocks: [site], cluster: school}
waves: [w0, w1, w2, w3]
sources: [{file: data/trial.csv, wave_column: visit}]
attributes: {x: {}, kind: {type: category}, class: {type: category}, tutor: {type: integer}}
items:
  y: {favourable: higher}
  yes: &binary {type: integer, min: 0, max: 1}
  event: {<<: *binary, favourable: lower}
  days: {type: integer}
  count: {type: integer, min: 0}
  grade: {type: integer, min: 0, max: 4}
  time: {}
report: {primary: [unstructured, gee, cox, imputed, not_inferior, factorial]}
analyses:
  nested: &mixed
    {outcomes: [y], waves: [w3], covariates: [x], method: mixed, random: [cluster, class],
     contrasts: [control, joint]}
  kenward_roger: {<<: *mixed, df: kenward_roger}
  mixed_robust: {<<: *mixed, random: [cluster], se: cluster}
  mixed_cr2: {<<: *mixed, random: [cluster], se: cr2}
  factorial: {<<: *mixed, contrasts: [factorial], likelihood: ml}
  unstructured:
    {outcomes: [y], method: mixed, repeated: by_wave, baseline: true, slopes_by_wave: [y]}
  ar1: {outcomes: [y], covariates: [x], method: mixed, repeated: common, covariance: ar1,
        subgroups: [kind]}
  mixed_logit: {outcomes: [yes], waves: [w3], covariates: [x], method: mixed_logit}
  laplace: {outcomes: [yes], covariates: [x], method: mixed_logit, repeated: common}
  mixed_poisson: {outcomes: [count], waves: [w3], method: mixed_poisson, exposure: days}
  gee: {outcomes: [y, yes, count], waves: [w3], covariates: [x], method: gee}
  gee_ar1: {outcomes: [yes], method: gee, repeated: by_wave, covariance: ar1, link: log, blocks: false}
  gee_unstructured: {outcomes: [y], method: gee, repeated: common, covariance: unstructured}
  cox: {outcomes: [time], waves: [w3], covariates: [x], method: cox, event: event, ties: efron,
        se: hc1}
  cox_clustered: {outcomes: [time], waves: [w3], covariates: [x], method: cox, event: event}
  ordinal: {outcomes: [grade], waves: [w3], covariates: [x], method: ordinal}
  conditional: {outcomes: [yes], waves: [w3], method: conditional_logit, se: classical}
  rate: {outcomes: [count], waves: [w3], method: poisson, exposure: days, se: cr2}
  by_tutor: {outcomes: [y], waves: [w3], covariates: [x], cluster_by: tutor, subgroups: [kind]}
  mantel_haenszel: {outcomes: [yes], waves: [w3], method: chi_squared, se: classical}
  one_sided: {outcomes: [yes], waves: [w3], method: fisher, se: classical, alternative: higher}
  not_inferior: {outcomes: [y], waves: [w3], se: cr2, alternative: higher, margin: -1.5, alpha: 0.025}
  worst_case: {outcomes: [grade], waves: [w3], method: extreme_bounds}
  imputed:
    {outcomes: [y], waves: [w3], covariates: [x], se: cr2, missing_outcomes: impute,
     imputation: {draws: 20, shifts: [-2]}, contrasts: [control, joint]}
