name: trialhouse
config-version: 2
profile: trialhouse
require-dbt-version: [">=1.11.0", "<1.12.0"]

# study_models.py puts a study's own models here.
packages-install-path: "{{ env_var('TRIALHOUSE_STUDY', '../demo') }}/.trialhouse/packages"

flags:
  send_anonymous_usage_stats: false
  version_check: false

on-run-start: "{{ create_functions() }}"

models:
  trialhouse:
    staging:
      +schema: staging
      +materialized: view
    intermediate:
      +schema: intermediate
      +materialized: table
    marts:
      +schema: marts
      +materialized: table
      +post-hook: "{{ comment_relation() }}"

seeds:
  trialhouse:
    +schema: reference
