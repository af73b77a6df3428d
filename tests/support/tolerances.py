"""How closely numbers must agree with their reference."""

CLOSED_FORM = 1e-9
"""For results of linear algebra."""
ITERATIVE = 1e-5
"""For results of an optimiser."""
