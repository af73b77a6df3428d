"""The dbt process."""
