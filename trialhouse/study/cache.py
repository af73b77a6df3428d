"""Results that can be worked out again, each in a file named by a hash of all that decides it."""

import hashlib
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from trialhouse.study.folder import StudyFolder

_MOST_BYTES = 200_000_000
_SMALLEST_FILE = 4096


@dataclass(frozen=True)
class Cache:
    """A file that is absent, damaged or cannot be written only costs the work."""

    folder: Path
    afresh: bool = False
    """Whether nothing is read."""

    def read(self, key: str) -> bytes | None:
        """What was written under a key."""
        if not self.afresh:
            with suppress(OSError, zlib.error):
                stored = (self.folder / key).read_bytes()
                if stored[:32] == self._seal(key, stored[32:]):
                    os.utime(self.folder / key)
                    return zlib.decompress(stored[32:])
        return None

    def write(self, key: str, content: bytes) -> None:
        """Keep some content."""
        packed = zlib.compress(content, 1)
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            (self.folder / key).write_bytes(self._seal(key, packed) + packed)

    def trim(self) -> None:
        """Remove what has gone unused for longest, down to the limit."""
        with suppress(OSError):
            files, room = [(file.stat(), file) for file in self.folder.iterdir()], _MOST_BYTES
            for stat, file in sorted(files, key=lambda each: -each[0].st_mtime_ns):
                if (room := room - max(stat.st_size, _SMALLEST_FILE)) < 0:
                    file.unlink()

    def _seal(self, key: str, packed: bytes) -> bytes:
        """It tells a file that was cut short, altered, renamed or moved from another origin."""
        return hashlib.sha256(f"{self.folder.name}/{key}".encode() + packed).digest()


@contextmanager
def caching(study: StudyFolder, origin: str, *, afresh: bool) -> Iterator[Cache]:
    """For a run that has the study to itself. `origin` is a hash of what holds for every entry.

    All of another origin is deleted first, so a blind run leaves no true result behind.
    """
    cache = Cache(study.cache / origin[:16], afresh)
    for other in set(study.cache.glob("*")) - {cache.folder}:
        shutil.rmtree(other, ignore_errors=True)
    try:
        yield cache
    finally:
        cache.trim()
