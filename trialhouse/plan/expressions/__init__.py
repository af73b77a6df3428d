"""The SQL expressions of a plan: parsed, vetted and bound before any data is read."""
