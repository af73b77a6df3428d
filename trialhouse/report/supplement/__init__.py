"""A module for each part of the report. Each reads the warehouse and gives content."""
