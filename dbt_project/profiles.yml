trialhouse:
  target: study
  outputs:
    # `dbt build`: lands the study's plan and exports, and builds in its warehouse.
    study:
      type: duckdb
      path: "{{ env_var('TRIALHOUSE_STUDY', '../demo') }}/warehouse.duckdb"
      schema: marts
      threads: 1
      config_options: &options
        autoinstall_known_extensions: false
        memory_limit: 35%
        # So that DuckDB 1 can open a new warehouse.
        storage_compatibility_version: v1.0.0
        # These passes take time quadratic in the columns, and gain next to nothing on these models.
        disabled_optimizers: projection_pullup,projection_placement,duplicate_groups,common_subexpressions
      plugins:
        - module: dbt_project.intake_plugin
          config:
            study: "{{ env_var('TRIALHOUSE_STUDY', '../demo') }}"
            is_demo: "{{ (env_var('TRIALHOUSE_STUDY', '') == '') | as_bool }}"
        - module: dbt_project.scores_plugin
    # The models that sources come from, which are built before anything is written.
    memory:
      type: duckdb
      path: ":memory:"
      schema: marts
      threads: 1
      config_options: {autoinstall_known_extensions: false, temp_directory: ""}
      plugins:
        - module: dbt_project.tables_plugin
          config:
            study: "{{ env_var('TRIALHOUSE_STUDY', '../demo') }}"
    # `trialhouse run`: builds in the unpublished warehouse, where the data has landed already.
    run:
      type: duckdb
      path: "{{ env_var('TRIALHOUSE_STUDY', '../demo') }}/.trialhouse/build/warehouse.duckdb"
      schema: marts
      threads: 1
      config_options: *options
      plugins:
        - module: dbt_project.scores_plugin
