"""Puts simulated exports in a study, replacing only files that an earlier simulation wrote."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from trialhouse.errors import UsageError
from trialhouse.intake.records import record_sets
from trialhouse.plan.model.plan import Plan
from trialhouse.simulation.writers import Sheets, write_export
from trialhouse.study.confinement import is_inside
from trialhouse.study.folder import StudyFolder
from trialhouse.study.hashing import file_hash
from trialhouse.text import listing

_LEDGER = "data/.simulated.json"


def save_exports(study: StudyFolder, plan: Plan, files: dict[str, Sheets]) -> list[str]:
    """Write all the files or none. A simulated file that has since been edited counts as real."""
    ledger = study.root / _LEDGER
    earlier = _hashes_in(ledger)
    patterns = [source.file for source in plan.sources]
    patterns += [each.place.file for each in record_sets(plan)]
    present = {name for pattern in patterns for name in study.files(pattern)}
    present |= {name for name in files if (study.root / name).exists()}
    written = {*present, *files, _LEDGER}
    if outside := sorted(name for name in written if not is_inside(study.root, study.root / name)):
        raise UsageError(
            f"{listing(outside, most=5)}: outside the study, by its path or by a link, and "
            "`trialhouse simulate` writes only inside. Name files under data/."
        )
    if real := sorted(name for name in present if file_hash(study.root / name) not in earlier):
        raise UsageError(
            f"{listing(real, most=5)}: not written by `trialhouse simulate`, or changed since. "
            "Real data is never overwritten. Copy plan.yml to an empty folder and simulate there."
        )
    with TemporaryDirectory(dir=study.root, prefix=".simulating") as scratch:
        drafts = {name: Path(scratch, str(number)) for number, name in enumerate(files)}
        for name, draft in drafts.items():
            write_export(name, draft, files[name])
        # On record before the swap, in case that is cut short.
        hashes = {file_hash(draft) for draft in drafts.values()}
        _record(ledger, earlier | hashes)
        for name in present - files.keys():
            (study.root / name).unlink()
        for name, draft in drafts.items():
            (study.root / name).parent.mkdir(parents=True, exist_ok=True)
            draft.replace(study.root / name)
    return list(files)


def simulated_hashes(study: StudyFolder) -> set[str]:
    """The hash of every file that a simulation has written in this study."""
    return _hashes_in(study.root / _LEDGER)


def _hashes_in(ledger: Path) -> set[str]:
    try:
        return set(json.loads(ledger.read_text(encoding="utf-8"))["sha256"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return set()


def _record(ledger: Path, hashes: set[str]) -> None:
    ledger.parent.mkdir(exist_ok=True)
    ledger.write_text(
        json.dumps({"format": 1, "sha256": sorted(hashes)}, indent=1), encoding="utf-8"
    )
