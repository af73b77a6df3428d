"""Great Expectations suites, derived from the plan."""

import os

# Both are read when Great Expectations is imported. Nothing leaves the machine.
os.environ["GX_ANALYTICS_ENABLED"] = "false"
os.environ["DO_NOT_TRACK"] = "1"
