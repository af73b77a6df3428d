"""Where the numbers came from."""

import json

from trialhouse.report.content import Section, Table
from trialhouse.report.context import Context
from trialhouse.report.formats import words


def provenance_section(context: Context) -> Section:
    """The run, the files that it read and the software that read them."""
    (run,) = context.rows("from history.runs order by run desc limit 1")
    files = context.rows("from history.files where run = ? order by rowid", run["run"])
    return Section(
        "Provenance",
        f"This is run {run['run']} in the study's history. The hash of its plan begins "
        f"{run['plan_sha256'][:12]}, and that of its exports {run['exports_sha256'][:12]}. "
        + (f"Windows are judged as of {run['as_of']}. " if run["as_of"] else "")
        + f"The same plan, files and software give the same numbers. The seed is {run['seed']}.",
        [
            Table.of(
                "Files",
                [
                    {
                        "Kind": words(row["kind"]),
                        "File": row["file"],
                        "SHA-256 begins": row["sha256"][:16],
                    }
                    for row in files
                ],
            ),
            Table.of(
                "Software",
                [
                    {"Package": name, "Version": v}
                    for name, v in json.loads(run["software"]).items()
                ],
            ),
        ],
    )
