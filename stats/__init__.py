"""Estimation. Estimators take arrays and know nothing of files, dbt or Prefect."""
