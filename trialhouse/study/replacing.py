"""Replaces several files together or not at all, though Windows cannot replace one that is open."""

import errno
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from trialhouse.errors import TrialhouseError

_OLD, _DRAFT = ".old", ".draft"


class Busy(TrialhouseError):
    """Another program is at work on the study's files, so trying again later may help."""


def stamp(path: Path) -> list[int]:
    """What any write to a file changes, and a rename does not."""
    return [path.stat().st_size, path.stat().st_mtime_ns] if path.is_file() else []


@contextmanager
def naming(file: Path) -> Iterator[None]:
    """Blame a refusal on the user's file. The system would name the draft that was to move."""
    try:
        yield
    except OSError as error:
        if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
            raise
        raise Busy(
            f"{file} cannot be replaced. Close it in the program that has it open, or allow "
            "writing to it, and try again."
        ) from None


def require_free(file: Path) -> None:
    """Windows refuses to rename an open file, even to its own name."""
    if file.is_file():
        with naming(file):
            file.rename(file)


@contextmanager
def replacing(
    staged: Path, folder: Path, names: Sequence[str], removed: Sequence[str]
) -> Iterator[None]:
    """Copy `names` from `staged` into `folder`, and undo it all if that or the block fails.

    `staged` keeps the new files and gains the old, so this can be repeated after a kill at any
    point.
    """
    try:
        for name in (*names, *removed):
            require_free(folder / name)
        for name in (*names, *removed):
            with naming(folder / name):
                _replace(staged, folder / name, name)
        yield
    except Exception:
        for name in (*names, *removed):
            with suppress(OSError):
                _restore(staged, folder / name, name)
        raise


def _replace(staged: Path, target: Path, name: str) -> None:
    """A name that `staged` lacks is removed."""
    if stamp(target) == stamp(staged / name):
        return
    if target.is_file():
        _copy(target, staged / _OLD / name, staged)
    if (staged / name).is_file():
        _copy(staged / name, target, staged)
    else:
        target.unlink()


def _restore(staged: Path, target: Path, name: str) -> None:
    if stamp(target) != stamp(staged / name):
        return
    if (old := staged / _OLD / name).is_file():
        old.replace(target)
    else:
        target.unlink(missing_ok=True)


def _copy(source: Path, target: Path, staged: Path) -> None:
    """The copy appears whole, and with the source's stamp."""
    draft, stat = staged / _DRAFT, source.stat()
    shutil.copyfile(source, draft)
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    os.utime(draft, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft.replace(target)
