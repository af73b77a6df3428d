"""The main report: what a reader needs first, in the order of CONSORT 2025."""
