"""A plan's own analyses, on many simulated trials."""
