"""A study folder may come from someone else. Nothing in it may lead a write outside it."""

import os
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from trialhouse.errors import UsageError


def is_inside(root: Path, path: Path) -> bool:
    """Whether a path is in a folder, once its links and its `..` have been followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(root))


def is_plain_name(name: object) -> bool:
    """Whether a stored name is a path that only goes down, on any system."""
    if not isinstance(name, str) or "\0" in name:
        return False
    path = PureWindowsPath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def remove_links(path: Path) -> None:
    """For working files, which can all be made again. What a link leads to is left alone."""
    for link in _links(path):
        try:
            link.unlink()
        except OSError:
            raise UsageError(f"{link} is a link, where Trialhouse writes. Remove it.") from None


def refuse_links(path: Path) -> None:
    """For outputs and records, whose owner must decide what becomes of the link."""
    for link in _links(path):
        raise UsageError(
            f"{link} is a link, and Trialhouse would write or delete through it. Replace it with "
            "the file or folder itself, or remove it."
        )


def _links(path: Path) -> Iterator[Path]:
    """Each link at or under a path, with Windows' junctions."""
    try:
        found = path.lstat()
        is_junction = getattr(found, "st_reparse_tag", 0) == 0xA0000003
        if path.is_symlink() or is_junction:
            yield path
        elif path.is_dir():
            # The entries of a listing know their kind, which spares a call for each file.
            with os.scandir(path) as entries:
                inner = [each.path for each in entries if not each.is_file(follow_symlinks=False)]
            for name in inner:
                yield from _links(Path(name))
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        # Another run may be clearing its files, and what cannot be entered cannot be written.
        return
