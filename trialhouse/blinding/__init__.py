"""Replaces the true arms, and all that gives them away, before anything reaches a warehouse."""
