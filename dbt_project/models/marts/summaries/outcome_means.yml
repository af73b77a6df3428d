models:
  - name: outcome_means
    description: >
      One row is the observed mean of a primary outcome in an arm at a wave, among those whom the
      benchmark analyses. At a wave with no fit, such as the baseline, it is among those analysed at any.
    columns:
      - {name: analysis, description: A primary analysis.}
      - {name: outcome, description: The dependent variable.}
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: arm, description: "{{ doc('arm') }}"}
      - {name: n, description: How many have a value.}
      - {name: mean, description: Their mean or share.}
      - {name: std_error, description: "Its standard error, which allows for clusters."}
      - {name: ci_low, description: The lower end of the normal 95% interval. A share's is at least 0.}
      - {name: ci_high, description: The upper end. A share's is at most 1.}
