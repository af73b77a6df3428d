"""The typed model of plan.yml, a module per section."""
