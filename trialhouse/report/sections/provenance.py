"""Where the numbers came from."""

from importlib.metadata import version

from trialhouse.report.content import Section, Table
from trialhouse.report.context import Context

_SOFTWARE = ("trialhouse", "dbt-core", "duckdb", "great-expectations", "statsmodels", "numpy")


def provenance_section(context: Context) -> Section:
    """The files that were read and the software that read them."""
    files = context.rows("from raw.files order by file")
    return Section(
        "Provenance",
        "The same plan, files and software give the same numbers. The seed is "
        f"{context.plan.seed}.",
        [
            Table.of(
                "Exports",
                [{"File": row["file"], "SHA-256 begins": row["sha256"][:16]} for row in files],
            ),
            Table.of(
                "Software", [{"Package": name, "Version": version(name)} for name in _SOFTWARE]
            ),
        ],
    )
