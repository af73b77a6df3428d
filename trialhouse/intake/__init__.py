"""Lands exports and the plan in the warehouse's `raw` schema. Cells stay text."""
