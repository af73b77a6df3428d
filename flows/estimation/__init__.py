"""From the marts to the `results` tables: samples are read, fitted and stored."""
