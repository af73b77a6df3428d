"""The work behind the steps of a run."""
