"""Trialhouse beside its peers. `make benchmarks` runs them all; see docs/benchmarks.md."""
