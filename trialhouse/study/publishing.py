"""Builds beside the last good outputs, and replaces them only when everything is ready.

One rename, of `build` to `ready`, decides that a run is to be published. Its files then replace the
old ones together. If one is held open, or the run is killed, whichever command comes next does it.
"""

import json
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from trialhouse.errors import TrialhouseError
from trialhouse.study.confinement import is_plain_name
from trialhouse.study.folder import HISTORY, REPORTS, WAREHOUSE, StudyFolder
from trialhouse.study.replacing import Busy, naming, replacing, require_free, stamp

_LOG = f"{WAREHOUSE}.wal"
_MOVES = "moves.json"
NO_ROOM = re.compile("No space left|File too large|quota exceeded|not enough space", re.I)


@dataclass(frozen=True)
class Build:
    """The outputs of a run that is not finished, laid out as they will be in the study."""

    study: StudyFolder

    @property
    def folder(self) -> Path:
        """Inside the study, so that publishing is a rename on one file system."""
        return self.study.workspace / "build"

    @property
    def warehouse(self) -> Path:
        """It has its final name already, which a study's own views may refer to."""
        return self.folder / WAREHOUSE

    @property
    def reports(self) -> Path:
        """The new reports."""
        return self.folder / REPORTS

    @property
    def history(self) -> Path:
        """What this run adds to the history."""
        return self.folder / HISTORY

    @property
    def receipt(self) -> Path:
        """What this run leaves for the next."""
        return self.folder / self.study.receipt.relative_to(self.study.root)

    @property
    def selection(self) -> Path:
        """If it exists, dbt builds only the models that it selects."""
        return self.folder / "selection.txt"

    def publish(self, outdated: Iterable[str]) -> None:
        """Put the outputs in place, and remove the `outdated` reports that they do not replace."""
        if (self.folder / _LOG).exists():
            # DuckDB keeps its log, and says nothing, when it cannot finish writing on closing.
            raise _no_room(self.study)
        files = [*files_in(self.history), self.warehouse, *files_in(self.reports), self.receipt]
        names = [file.relative_to(self.folder).as_posix() for file in files]
        for name in names:
            _make_way(self.study.root / name, self.folder)
        stale = sorted({f"{REPORTS}/{name}" for name in outdated} - set(names))
        (self.folder / _MOVES).write_text(json.dumps([names, stale]), encoding="utf-8")
        for file in (*files, self.folder / _MOVES):
            with file.open("rb+") as written:
                os.fsync(written.fileno())
        self.folder.rename(_ready(self.study))
        self.resume()

    def resume(self) -> None:
        """Try again to put in place what `publish` could not."""
        if not _move_into_place(self.study):
            raise TrialhouseError(
                f"{self.study.history} gained a run of the same number meanwhile, perhaps from "
                "another machine, so this one was not published. Run again."
            )


def files_in(folder: Path) -> list[Path]:
    """Every file under a folder."""
    return sorted(filter(Path.is_file, folder.rglob("*")))


@contextmanager
def building(study: StudyFolder) -> Iterator[Build]:
    """An empty build folder that no other run shares, removed afterwards."""
    build = Build(study)
    try:
        study.workspace.mkdir(exist_ok=True)
        (study.workspace / ".gitignore").write_text("*\n")
        with _alone(study):
            try:
                shutil.rmtree(build.folder, ignore_errors=True)
                _move_into_place(study)
                refuse_if_held(study)
                for folder in (build.reports, build.receipt.parent):
                    folder.mkdir(parents=True)
                yield build
            finally:
                shutil.rmtree(build.folder, ignore_errors=True)
    except Exception as error:
        # Each library has an exception of its own for this, and dbt's arrives as text.
        if NO_ROOM.search(f"{error} {error.__context__}"):
            raise _no_room(study) from None
        raise


def finish_publishing(study: StudyFolder) -> bool:
    """Publish a run that was killed or held up at its very end. False if there is none."""
    if not (_ready(study) / _MOVES).exists():
        return False
    with _alone(study, patience=2):
        return _move_into_place(study)


def try_publishing(study: StudyFolder) -> None:
    """For a reader, whom a run that cannot be published must not keep from the last good one."""
    try:
        finish_publishing(study)
    except (Busy, OSError) as error:
        print(f"A newer run than this is waiting to be published. {error}", file=sys.stderr)


def wait_for_turn(study: StudyFolder, seconds: float) -> None:
    """Wait, for so long at most, until no run of the study is under way."""
    if study.workspace.is_dir():
        with suppress(Busy), _alone(study, seconds):
            pass


def refuse_if_held(study: StudyFolder) -> None:
    """A reader keeps the old file. A writer would go on to write its log beside the new one."""
    import duckdb

    from trialhouse.study.warehouse import OFFLINE

    try:
        duckdb.connect(str(study.warehouse), read_only=True, config=OFFLINE).close()
    except duckdb.Error as error:
        # A warehouse that is absent or damaged is simply replaced.
        if re.search("Could not set lock|already open|used by another process", str(error)):
            raise Busy(
                f"{study.warehouse} is open for writing in another program. Close it there, or "
                "open it read-only, and run again."
            ) from None


@contextmanager
def _alone(study: StudyFolder, patience: float = 0) -> Iterator[None]:
    try:
        held = FileLock(study.workspace / "run.lock").acquire(timeout=patience)
    except Timeout:
        raise Busy(f"Another run of {study.root} is under way. Wait for it to finish.") from None
    with held:
        yield


def _ready(study: StudyFolder) -> Path:
    return study.workspace / "ready"


def _no_room(study: StudyFolder) -> TrialhouseError:
    return TrialhouseError(
        f"There is no room left to write in {study.root}. The last good warehouse and reports "
        "are as they were. Free some space and run again."
    )


def _make_way(target: Path, source: Path) -> None:
    """Find out beforehand what would make a rename fail."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if target.is_dir() or not os.access(target.parent, os.W_OK):
        raise TrialhouseError(f"{target} cannot be replaced. Move it, or allow writing there.")
    if target.parent.stat().st_dev != source.stat().st_dev:
        raise TrialhouseError(f"{target.parent} must be on the same disk as the study folder.")


def _move_into_place(study: StudyFolder) -> bool:
    """Safe to repeat from any point. False if no run was waiting, or another took its number."""
    ready, is_published = _ready(study), False
    if moves := _read_moves(study):
        names, stale = moves
        names = [name for name in names if (ready / name).exists()]
        records = [name for name in names if name.startswith(f"{HISTORY}/runs/")]
        is_published = not any((study.root / name).exists() for name in records)
        if is_published:
            last = [*records, study.receipt.relative_to(study.root).as_posix()]
            _swap(study, [name for name in names if name not in last], stale)
            # The record follows the outputs, so that history never tells of a run that is not out.
            for name in filter(names.__contains__, last):
                with naming(study.root / name):
                    (study.root / name).parent.mkdir(parents=True, exist_ok=True)
                    (ready / name).replace(study.root / name)
        (ready / _MOVES).unlink()
    shutil.rmtree(ready, ignore_errors=True)
    return is_published


def _read_moves(study: StudyFolder) -> tuple[list[str], list[str]] | None:
    """What a waiting run puts in place, and what it removes. None unless all are outputs."""
    files = (WAREHOUSE, study.receipt.relative_to(study.root).as_posix())

    def is_under(name: str, *folders: str) -> bool:
        return is_plain_name(name) and name.startswith(tuple(f"{each}/" for each in folders))

    with suppress(FileNotFoundError, ValueError, TypeError):
        names, stale = json.loads((_ready(study) / _MOVES).read_bytes())
        if all(name in files or is_under(name, REPORTS, HISTORY) for name in names):
            return names, [name for name in stale if is_under(name, REPORTS)]
    return None


def _swap(study: StudyFolder, names: list[str], removed: list[str]) -> None:
    """The warehouse goes last. It is too large to keep a copy of, and then never needs one."""
    ready = _ready(study)
    if has_warehouse := WAREHOUSE in names:
        refuse_if_held(study)
        require_free(study.warehouse)
    else:
        # The new warehouse is out, so what is in place beside it must never be taken back.
        names, removed = (
            [name for name in each if stamp(study.root / name) != stamp(ready / name)]
            for each in (names, removed)
        )
    with replacing(ready, study.root, [name for name in names if name != WAREHOUSE], removed):
        if has_warehouse:
            with naming(study.warehouse):
                # A crashed writer's log belongs to the old file, and would corrupt the new one.
                (study.root / _LOG).unlink(missing_ok=True)
                (ready / WAREHOUSE).replace(study.warehouse)
    for emptied in {(study.root / name).parent for name in removed} - {study.reports}:
        with suppress(OSError):
            emptied.rmdir()
