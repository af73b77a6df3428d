"""A module for each method, or close family of methods, that a plan can name."""
