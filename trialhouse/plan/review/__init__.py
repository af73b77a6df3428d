"""The checks that span sections of the plan. Each also works out what follows from its section."""
