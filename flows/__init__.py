"""Prefect flows and the command line: the only place that knows the order of steps."""

import atexit
import gc
import os

# Nothing leaves the machine. Each library reads its switch when it is imported.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["DBT_SEND_ANONYMOUS_USAGE_STATS"] = "false"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY"] = "false"
# A child process would import from its working directory, which may be someone else's study.
os.environ["PYTHONSAFEPATH"] = "1"
# The matrices are small, so threads inside the linear algebra only compete with dbt and DuckDB.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The libraries make millions of lasting objects, which the default would scan over and over.
gc.set_threshold(200_000, 20, 20)
atexit.register(gc.freeze)
# Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each array of
# a bootstrap is new memory, and a third of the time goes to page faults.
bytes(31_000_000)
