"""Keeps participant-level files out of git, should the study folder be kept there."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import PurePath

from trialhouse.study.folder import HISTORY, WAREHOUSE, StudyFolder

_HEADING = b"# Participant-level data, listed by Trialhouse. A later line with ! overrides one."
_PRIVATE = (
    "/data/",
    f"/{WAREHOUSE}*",
    "/export/",
    f"/{HISTORY}/cells/",
    "PARTICIPANT_LEVEL_*",
    "/.trialhouse/",
    "/.docs*/",
)


def keep_out_of_git(study: StudyFolder, exports: Iterable[str] = ()) -> None:
    """Add to .gitignore what it lacks, above the team's own lines so that those win."""
    wanted = [*_PRIVATE, *(line for pattern in exports for line in _lines(study, pattern))]
    file = study.root / ".gitignore"
    if file.is_symlink():
        # Git reads no such link, and writing to it would change a file elsewhere.
        file.unlink()
    with suppress(PermissionError):
        text = file.read_bytes().removeprefix(b"\xef\xbb\xbf") if file.is_file() else b""
        lines = text.splitlines()
        if new := [each for each in dict.fromkeys(map(str.encode, wanted)) if each not in lines]:
            kept = [line for line in lines if line != _HEADING]
            ending = b"\r\n" if b"\r\n" in text else b"\n"
            file.write_bytes(ending.join([_HEADING, *new, *kept, b""]))


def _lines(study: StudyFolder, pattern: str) -> list[str]:
    path = PurePath(pattern)
    if path.anchor or not path.parts or path.parts[0] in ("data", ".."):
        return []
    name = path.as_posix()
    return ["/" + (re.sub(r"[][*?\\]", r"\\\g<0>", name) if (study.root / path).exists() else name)]
