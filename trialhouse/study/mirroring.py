"""Makes a working folder hold just some files."""

from collections.abc import Collection, Mapping
from pathlib import Path

from filelock import FileLock


def mirror(contents: Mapping[str, bytes], folder: Path, spared: Collection[str] = ()) -> None:
    """All else goes, but for the `spared` subfolders. A file that is right is not touched.

    So two processes may mirror the same contents, while a third reads them.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        # Deepest first, so that a folder is empty by the time that it is reached.
        for path in sorted(folder.rglob("*"), reverse=True):
            name = path.relative_to(folder)
            if name.parts[0] in spared or name.as_posix() in contents:
                continue
            if not path.is_dir():
                path.unlink()
            elif not any(path.iterdir()):
                path.rmdir()
        for name_in_folder, content in contents.items():
            file = folder / name_in_folder
            if not file.is_file() or file.read_bytes() != content:
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
