"""A study's folder and its warehouse."""
