"""Finds and opens every file that a plan names."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from trialhouse.errors import DataError
from trialhouse.intake.columns import SourceFile, assign_columns
from trialhouse.intake.readers import open_export
from trialhouse.intake.readers.export import Export
from trialhouse.plan.model.plan import Plan
from trialhouse.study.folder import StudyFolder
from trialhouse.text import nearest

SIMULATED_COLUMN = "trialhouse_simulated"
"""Every simulated export has this column, so it is known for what it is wherever it is copied."""


@dataclass
class Exports:
    """A study's open files."""

    files: list[SourceFile]
    hashes: dict[str, str]

    @property
    def simulated(self) -> set[str]:
        """The files that `trialhouse simulate` wrote."""
        return {file.file for file in self.files if file.has(SIMULATED_COLUMN)}

    def missing_columns(self) -> list[str]:
        """A message for each required column that a file lacks."""
        return list(
            dict.fromkeys(
                file.missing_column(column)
                for file in self.files
                for column in file.required
                if not file.has(column)
            )
        )


def file_hash(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def open_exports(study: StudyFolder, plan: Plan) -> Exports:
    """Open every source's files, or raise a DataError that names all that cannot be opened."""
    opened: dict[tuple[str, str | None], Export] = {}
    files, problems = [], []
    for source_id, source in enumerate(plan.sources, 1):
        if not (names := study.files(source.file)):
            problems.append(_no_file(study, source.file))
        for name in names:
            try:
                if (name, source.sheet) not in opened:
                    opened[name, source.sheet] = open_export(study.root, name, source.sheet)
                files.append(SourceFile(source_id, source, name, opened[name, source.sheet]))
            except DataError as error:
                problems.append(str(error))
    if problems:
        raise DataError("\n".join(dict.fromkeys(problems)))
    assign_columns(plan, files)
    return Exports(files, {name: file_hash(study.root / name) for name, _ in opened})


def _no_file(study: StudyFolder, pattern: str) -> str:
    present = study.files("data/**/*")
    if match := nearest(pattern, present):
        remedy = f"Did you mean `{match}`?"
    elif present:
        remedy = "Put the export there, or correct the source's `file`."
    else:
        remedy = "Put the export there, or try the plan with `trialhouse simulate`."
    return f"{pattern}: no such file in {study.root}. {remedy}"
