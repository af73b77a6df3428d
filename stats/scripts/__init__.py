"""Runs a study's own estimation scripts, each in a process of its own."""
