"""The story of each number."""
