"""Tells exports that have arrived from those that are still being copied."""

import time
from contextlib import suppress

from trialhouse.history.plan_inputs import export_patterns
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder

_MOST_WAITS = 10

States = dict[str, tuple[int, ...]]


def have_settled(study: StudyFolder, seconds: float) -> bool:
    """Wait until no export has been written to for `seconds`. False if copying goes on and on."""
    patterns = export_patterns(load_plan(study.plan).plan)
    before = file_states(study, patterns)
    for _ in range(_MOST_WAITS):
        # A file server's clock may differ from this one, so files are watched, not dated.
        time.sleep(seconds)
        if (now := file_states(study, patterns)) == before:
            return True
        before = now
    return False


def file_states(study: StudyFolder, patterns: list[str]) -> States:
    """For each file that matches, what any write to it changes."""
    states: States = {}
    for name in (name for pattern in patterns for name in study.files(pattern)):
        with suppress(OSError):
            stat = (study.root / name).stat()
            states[name] = (stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    return states
