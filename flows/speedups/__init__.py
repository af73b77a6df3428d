"""Everything that only makes a run quicker. The steps reach it through `Speedups` alone."""
