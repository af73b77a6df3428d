models:
  - name: outlier_fences
    description: >
      One row is a variable that has `outliers`, at a wave, with Tukey's outer fences over all arms.
    config: {contract: {enforced: true}}
    data_tests:
      - grain: {arguments: {columns: [variable, wave]}}
    columns:
      - {name: variable, data_type: varchar, description: "{{ doc('variable') }}"}
      - {name: wave, data_type: varchar, description: "{{ doc('wave') }}"}
      - {name: n, data_type: bigint, description: How many values the fences were drawn from.}
      - {name: lower_fourth, data_type: double, description: The lower fourth.}
      - {name: upper_fourth, data_type: double, description: The upper fourth.}
      - {name: lower_fence, data_type: double, description: Three fourth-spreads below the lower fourth.}
      - {name: upper_fence, data_type: double, description: Three fourth-spreads above the upper fourth.}
      - {name: n_flagged, data_type: bigint, description: How many of the values are beyond a fence.}

unit_tests:
  - name: a_half_depth_averages_its_neighbours
    model: outlier_fences
    given:
      - input: ref('int_screened_values')
        format: sql
        rows: |
          select 'seven' as variable, 'w' as wave, unnest([1, 2, 4, 8, 16, 32, 64]) as value
          union all
          select 'five', 'w', unnest([1, 2, 4, 8, 27])
    expect:
      format: csv
      rows: |
        variable,lower_fourth,upper_fourth,lower_fence,upper_fence,n_flagged
        seven,3,24,-60,87,0
        five,2,8,-16,26,1
