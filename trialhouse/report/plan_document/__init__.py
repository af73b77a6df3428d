"""The statistical analysis plan as a document, written from the plan file alone."""
