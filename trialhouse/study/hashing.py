"""Tells whether a file is the one that was seen before."""

import hashlib
from pathlib import Path


def file_hash(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
