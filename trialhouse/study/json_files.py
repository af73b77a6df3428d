"""Records that cannot be rebuilt from plan and data. Each is JSON with a format version."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path
from tempfile import NamedTemporaryFile

from trialhouse.errors import TrialhouseError
from trialhouse.plan.dbt_input.parts import Json

FORMAT = 1


def now() -> str:
    """The time in UTC, to the second."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def damaged(file: Path, cause: str) -> TrialhouseError:
    """The error for a record that cannot be trusted."""
    return TrialhouseError(f"{file} {cause}. Restore it from version control or a backup.")


def read_record(file: Path, kinds: dict[str, type]) -> Json:
    """A record, which must have these keys."""
    try:
        record = json.loads(file.read_text(encoding="utf-8-sig"))
    except ValueError:
        raise damaged(file, "is not JSON") from None
    version = record.get("format") if isinstance(record, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise TrialhouseError(f"{file} has format {version}. Upgrade Trialhouse to read it.")
    if version != FORMAT:
        raise damaged(file, "has no format version")
    for key, kind in kinds.items():
        if not isinstance(record.get(key), kind):
            raise damaged(file, f"has no valid `{key}`")
    return dict(record)


def write_record(file: Path, record: Json, *, replace: bool = False) -> None:
    """Write a whole record or none. Without `replace`, an existing file is an error."""
    file.parent.mkdir(exist_ok=True)
    text = json.dumps({"format": FORMAT} | record, indent=1, ensure_ascii=False) + "\n"
    with NamedTemporaryFile(dir=file.parent, prefix=".", delete=False) as opened:
        draft = Path(opened.name)
    try:
        with draft.open("w", encoding="utf-8") as out:
            out.write(text)
            out.flush()
            os.fsync(out.fileno())
        draft.chmod(0o644)
        if not replace:
            # Taking the name first makes the second of two writers fail.
            file.touch(exist_ok=False)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
