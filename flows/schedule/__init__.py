"""Serving studies on a schedule, and the local Prefect server."""
