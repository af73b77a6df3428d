"""Tells exports that have arrived from those that are still being copied."""

import time
from contextlib import suppress

from trialhouse.history.plan_inputs import export_patterns
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder

_MOST_WAITS = 10


def have_settled(study: StudyFolder, seconds: float) -> bool:
    """Wait until no export has been written to for `seconds`. False if copying goes on and on."""
    patterns = export_patterns(load_plan(study.plan).plan)
    before = _states(study, patterns)
    for _ in range(_MOST_WAITS):
        # A file server's clock may differ from this one, so files are watched, not dated.
        time.sleep(seconds)
        if (now := _states(study, patterns)) == before:
            return True
        before = now
    return False


def _states(study: StudyFolder, patterns: list[str]) -> dict[str, tuple[int, ...]]:
    states: dict[str, tuple[int, ...]] = {}
    for name in (name for pattern in patterns for name in study.files(pattern)):
        with suppress(FileNotFoundError):
            stat = (study.root / name).stat()
            states[name] = (stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    return states
