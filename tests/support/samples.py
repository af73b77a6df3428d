"""Real trials and exports, which are kept outside the project."""

import os
from pathlib import Path

import pytest

from tests.support.studies import ROOT

SAMPLES = Path(os.environ.get("TRIALHOUSE_SAMPLES", ROOT.parent / "shared"))
needs_samples = pytest.mark.skipif(
    not SAMPLES.is_dir(),
    reason="the real trials and exports are not in ../shared or TRIALHOUSE_SAMPLES",
)
