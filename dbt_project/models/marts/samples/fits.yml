models:
  - name: fits
    description: >
      One row is a variant of an analysis for one outcome and wave, with who left its sample at
      which step.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [analysis, variant, outcome, wave]}}
      - every_row:
          name: everyone_is_in_the_sample_or_left_out_once
          arguments:
            condition: >
              randomised = n + left_out_population + left_out_not_applicable + left_out_missing_input +
              left_out_no_outcome + left_out_unreliable + left_out_late +
              left_out_outlier + left_out_where + left_out_no_block + left_out_no_cluster +
              left_out_missing_covariate
    columns:
      - {name: analysis, data_type: varchar, description: The analysis's name in the plan.}
      - {name: variant, data_type: varchar, description: "`benchmark`, or the variant's name."}
      - {name: outcome, data_type: varchar, description: The dependent variable.}
      - {name: wave, data_type: varchar, description: "{{ doc('wave') }}"}
      - {name: sample_id, data_type: integer, description: "{{ doc('sample_id') }}"}
      - {name: randomised, data_type: bigint, description: How many were randomised.}
      - {name: left_out_population, data_type: bigint, description: How many are not in the analysis's population.}
      - {name: left_out_not_applicable, data_type: bigint, description: How many of the rest the outcome is not defined for.}
      - {name: left_out_no_outcome, data_type: bigint, description: How many of the rest have no outcome.}
      - {name: left_out_unreliable, data_type: bigint, description: How many of the rest are excluded as unreliable.}
      - {name: left_out_late, data_type: bigint, description: How many of the rest are excluded as late.}
      - {name: left_out_outlier, data_type: bigint, description: How many of the rest are excluded as outliers.}
      - {name: left_out_where, data_type: bigint, description: How many of the rest do not meet `where`.}
      - {name: left_out_no_block, data_type: bigint, description: How many of the rest have no block.}
      - {name: left_out_no_cluster, data_type: bigint, description: How many of the rest have no cluster.}
      - name: left_out_missing_input
        data_type: bigint
        description: How many lack the dose, the earlier outcome or a predictor that the method reads.
      - name: left_out_missing_covariate
        data_type: bigint
        description: >
          How many of the rest lack a covariate, under `missing_covariates: drop`.
      - name: n
        data_type: bigint
        description: >
          How many are in the sample. For bounds, response weights and principal strata this
          includes those with no outcome.
