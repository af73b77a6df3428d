"""From a task and its sample to rows: dispatch, gates, families of tests and verdicts."""
