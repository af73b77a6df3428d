"""What a study's own dbt models read beside the warehouse, as far as their text shows it."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from trialhouse.study.folder import DBT_FOLDERS, StudyFolder

_STUDY = re.compile(r"""\{\{-?\s*env_var\(\s*["']TRIALHOUSE_STUDY["'][^)]*\)\s*-?\}\}""")
_TEXT = r"'[^'\n]+'"
_READER = re.compile(
    r"\b(?:read_\w+|\w+_scan|parquet_\w+|sniff_csv|st_read|glob)\s*\("
    rf"(?:\s*({_TEXT}|\[(?:\s*{_TEXT}\s*,?)+\s*\])\s*[,)])?",
    re.IGNORECASE,
)
# DuckDB reads a file with one of these endings wherever a table may stand.
_ENDING = r"\.(?:[ct]sv|txt|parquet|(?:nd)?jsonl?|xlsx|(?:duck)?db|ddb)(?:\.gz|\.zst)?"
_FILE = re.compile(
    rf"""'([^'\n]+{_ENDING})'|"([^"'\n]+{_ENDING})"|\b(?:from|join)\s+([\w.]+{_ENDING})\b""",
    re.IGNORECASE,
)
_OPAQUE = re.compile(
    r"\b(?:env_var|getenv)\s*\(|external_location|\bplugin\s*[:=]|\bfile_search_path\b"
    r"|\b(?:attach|copy|import)\s[^;\n]*'",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    r"\b(?:current_(?:date|time|local)\w*|localtime\w*|run_started_at)\b"
    r"|\b(?:today|(?:utc)?now|age|get_current_time\w*|transaction_timestamp)\s*\(",
    re.IGNORECASE,
)


@dataclass
class ModelInputs:
    """It errs towards too much, which only costs a run."""

    patterns: list[str] = field(default_factory=list)
    """The paths that they name, counted from the study folder unless they are outside it."""
    reads_clock: bool = False
    is_opaque: bool = False
    """Whether one may read more: by a computed path, an address, the environment or Python."""


def model_inputs(study: StudyFolder) -> ModelInputs:
    """Read the models' text."""
    found, root = ModelInputs(), study.root.resolve()
    for name in (name for folder in DBT_FOLDERS for name in study.files(f"{folder}/**/*")):
        ending = Path(name).suffix.lower()
        found.is_opaque |= ending == ".py" and name.startswith("models/")
        if ending in (".sql", ".yml", ".yaml"):
            text = (study.root / name).read_text("utf-8-sig", "replace").replace("\0", "")
            text = _STUDY.sub(lambda _: root.as_posix(), text)
            arguments = _READER.findall(text)
            paths = [each[1:-1] for given in arguments for each in re.findall(_TEXT, given)]
            paths += ["".join(spellings) for spellings in _FILE.findall(text)]
            found.reads_clock |= bool(_CLOCK.search(text))
            found.is_opaque |= not all(arguments) or bool(_OPAQUE.search(text))
            found.is_opaque |= any("{" in path or "://" in path for path in paths)
            found.patterns += [each for path in paths for each in _places(root, path)]
    found.patterns = sorted(set(found.patterns))
    return found


def _places(root: Path, path: str) -> list[str]:
    """DuckDB counts a path from the working directory, and reads a folder whole."""
    places = []
    for start in (root, Path.cwd()):
        place = Path(os.path.realpath(start / os.path.expanduser(path)))  # noqa: PTH111
        place = place / "**/*" if os.path.isdir(place) else place  # noqa: PTH112
        # No file has so long a name, and looking for one would be an error.
        if all(len(part.encode()) < 256 for part in place.parts):
            places.append((place.relative_to(root) if root in place.parents else place).as_posix())
    return places
