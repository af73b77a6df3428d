"""Whether every method, with each of its options, keeps its error rate on awkward designs."""
