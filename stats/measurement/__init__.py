"""Factor analysis, item response theory and reliability."""
