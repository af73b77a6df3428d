"""Parses the dbt project once per user, not once per study.

The models are the same for every study, but dbt's own cache goes by the warehouse's path.
"""

import hashlib
import os
from contextlib import suppress
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from dbt.cli.main import dbtRunner, dbtRunnerResult
from dbt.contracts.graph.manifest import Manifest
from dbt.parser.manifest import extended_mashumaro_encoder, extended_mashumuro_decoder
from platformdirs import user_cache_path

from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import Build

_MOST_KEPT = 8


def parse(options: list[str]) -> Any:
    """The result of `dbt parse`. That of a study's own code lasts for one run, and stays in it."""
    if StudyFolder(Path(os.environ["TRIALHOUSE_CODE_FROM"])).has_dbt_code:
        cached = Build(StudyFolder(Path(os.environ["TRIALHOUSE_STUDY"]))).folder / "own.manifest"
    else:
        cached = user_cache_path("trialhouse") / f"{_project_hash()}.manifest"
    # Whatever is wrong with a cached file, parsing again mends it.
    with suppress(Exception):
        manifest = Manifest.from_msgpack(cached.read_bytes(), decoder=extended_mashumuro_decoder)
        manifest.build_flat_graph()
        return dbtRunnerResult(success=True, result=manifest)
    parsed = dbtRunner().invoke(["parse", *options])
    if parsed.success:
        with suppress(OSError):
            _save(cached, parsed.result.to_msgpack(extended_mashumaro_encoder))
    return parsed


def _project_hash() -> str:
    project = Path(str(files("dbt_project")))
    digest = hashlib.sha256(
        repr([str(project), *map(version, ("dbt-core", "dbt-duckdb", "dbt-adapters"))]).encode()
    )
    for pattern in ("*.yml", "models/**/*", "macros/**/*", "seeds/**/*", "tests/**/*"):
        for path in sorted(filter(Path.is_file, project.glob(pattern))):
            digest.update(f"{path}\0".encode() + path.read_bytes())
    return digest.hexdigest()


def _save(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    older = sorted(path.parent.glob("*.manifest"), key=lambda each: each.stat().st_mtime)
    for each in older[: -_MOST_KEPT + 1]:
        each.unlink(missing_ok=True)
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(path)
