"""The analysis data for other programs, with scripts that refit the benchmark models."""
