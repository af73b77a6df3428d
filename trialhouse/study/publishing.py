"""Builds beside the last good outputs, and replaces them only when everything is ready."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from trialhouse.errors import TrialhouseError
from trialhouse.study.folder import REPORTS, WAREHOUSE, StudyFolder


@dataclass(frozen=True)
class Build:
    """The outputs of a run that is not finished."""

    study: StudyFolder

    @property
    def folder(self) -> Path:
        """Inside the study, so that publishing is a rename on one file system."""
        return self.study.workspace / "build"

    @property
    def warehouse(self) -> Path:
        """It has its final name already, because dbt's views refer to the file's stem."""
        return self.folder / WAREHOUSE

    @property
    def reports(self) -> Path:
        """The new reports."""
        return self.folder / REPORTS

    def publish(self) -> None:
        """Rename the outputs into place."""
        self.study.reports.mkdir(exist_ok=True)
        # A log left by a crashed writer belongs to the old file, and would corrupt the new one.
        self.study.warehouse.with_name(f"{WAREHOUSE}.wal").unlink(missing_ok=True)
        self.warehouse.replace(self.study.warehouse)
        for report in sorted(self.reports.iterdir()):
            report.replace(self.study.reports / report.name)


@contextmanager
def building(study: StudyFolder) -> Iterator[Build]:
    """An empty build folder that no other run shares, removed afterwards."""
    study.workspace.mkdir(exist_ok=True)
    (study.workspace / ".gitignore").write_text("*\n")
    lock = FileLock(study.workspace / "run.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise TrialhouseError(
            f"Another run of {study.root} is under way. Wait for it to finish."
        ) from None
    build = Build(study)
    try:
        shutil.rmtree(build.folder, ignore_errors=True)
        build.reports.mkdir(parents=True)
        yield build
    finally:
        shutil.rmtree(build.folder, ignore_errors=True)
        lock.release()
