models:
  - name: fits
    description: >
      One row is a variant of an analysis for one outcome and wave, with who left its sample at
      which step.
    data_tests:
      - every_row:
          name: everyone_is_in_the_sample_or_left_out_once
          arguments:
            condition: >
              randomised = n + left_out_population + left_out_not_applicable + left_out_missing_input +
              left_out_no_outcome + left_out_unreliable + left_out_late +
              left_out_outlier + left_out_where + left_out_no_block + left_out_no_cluster +
              left_out_missing_covariate
    columns:
      - {name: analysis, description: The analysis's name in the plan.}
      - {name: variant, description: "`benchmark`, or the variant's name."}
      - {name: outcome, description: The dependent variable.}
      - {name: wave, description: "{{ doc('wave') }}"}
      - {name: sample_id, description: "{{ doc('sample_id') }}"}
      - {name: randomised, description: How many were randomised.}
      - {name: left_out_population, description: How many are not in the analysis's population.}
      - {name: left_out_not_applicable, description: How many of the rest the outcome is not defined for.}
      - {name: left_out_no_outcome, description: How many of the rest have no outcome.}
      - {name: left_out_unreliable, description: How many of the rest are excluded as unreliable.}
      - {name: left_out_late, description: How many of the rest are excluded as late.}
      - {name: left_out_outlier, description: How many of the rest are excluded as outliers.}
      - {name: left_out_where, description: How many of the rest do not meet `where`.}
      - {name: left_out_no_block, description: How many of the rest have no block.}
      - {name: left_out_no_cluster, description: How many of the rest have no cluster.}
      - name: left_out_missing_covariate
        description: >
          How many of the rest lack a covariate, under `missing_covariates: drop`.
      - name: left_out_missing_input
        description: How many lack the dose, the earlier outcome or a predictor that the method reads.
      - name: n
        description: >
          How many are in the sample. For bounds, response weights and principal strata this
          includes those with no outcome.
