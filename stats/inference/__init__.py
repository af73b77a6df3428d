"""Variances, tests, resampling and permutation."""
