"""A study's own dbt tests, as findings beside the other checks."""

from typing import Any

from expectations.findings import Finding
from trialhouse.text import counted

DBT_TEST = "dbt_test"


def finding_of_test(test: dict[str, Any]) -> Finding:
    """From dbt's result: the test's `name`, `file`, `status`, `severity`, `rows` and `message`."""
    passed = test["status"] == "pass"
    severity = test["severity"].lower() if passed else test["status"]
    said = f"{test['file']}: the test `{test['name']}` found {counted(test['rows'] or 0, 'row')}"
    return Finding(
        suite="study's dbt tests",
        name=test["name"],
        expectation=DBT_TEST,
        severity="warn" if severity == "warn" else "stop",
        passed=passed,
        rows_unexpected=test["rows"] or 0,
        message=None
        if passed
        else f"{said}: {test['message']}."
        if test["message"]
        else f"{said}.",
    )
