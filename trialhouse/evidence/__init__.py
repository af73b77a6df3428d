"""Proof that the plan was followed: locks, and departures from them."""
