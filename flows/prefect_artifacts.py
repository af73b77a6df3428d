"""The summaries on a flow run's page. They hold counts and the plan's words, nothing else."""

from collections.abc import Sequence

from prefect.artifacts import create_markdown_artifact

from flows.runs.receipt import Summary
from trialhouse.history.inputs import digest
from trialhouse.study.folder import StudyFolder


def publish_artifacts(study: StudyFolder, summary: Summary) -> None:
    """One artifact for the data checks and one for attrition, each with a key per study."""
    checks = [
        [name.replace("_", " "), severity, f"{faults:,}"]
        for name, severity, faults in sorted(summary.checks, key=lambda check: not check[2])
    ]
    pages = {
        "quality": [_table("Data checks", ["Check", "Severity", "Faults"], checks)],
        "attrition": [_table(*table[:3]) for table in summary.attrition if table[2]]
        or ["The study has no follow-up."],
    }
    for name, parts in pages.items():
        create_markdown_artifact(
            "\n\n".join([*(f"**{notice}**" for notice in summary.notices), *parts]),
            key=f"{name}-{digest(study.root.resolve())[:6]}",
            description=f"{name.capitalize()} of {study.root.name}",
        )


def _table(caption: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = (
        " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells)
        for cells in (headings, ["---"] * len(headings), *rows)
    )
    return f"### {caption}\n\n" + "\n".join(f"| {line} |" for line in lines)
