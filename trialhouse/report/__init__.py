"""The report, written from the warehouse. It holds no participant-level rows."""
