"""Proof that the plan was followed: locks, deviations, and the story of each number."""
