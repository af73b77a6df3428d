"""Imitates what Windows documents, on any system."""

import errno
import os
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or limits")


@contextmanager
def held(file, operations=("replace", "rename", "unlink")):
    """An open file cannot be replaced, renamed or deleted. Some programs allow the renaming."""

    def refusing(real):
        def operation(*paths, **options):
            if file in map(Path, paths):
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return real(*paths, **options)

        return operation

    with ExitStack() as stack:
        for name in operations:
            stack.enter_context(patch.object(os, name, refusing(getattr(os, name))))
        yield


def startup_code(folder, code):
    """Environment variables under which every Python process runs `code` first."""
    folder.mkdir(exist_ok=True)
    (folder / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": str(folder)}
