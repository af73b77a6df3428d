"""Runs a study: as a recorded flow when a Prefect API is set, and directly when none is."""

import os
from pathlib import Path

from flows.pipeline import StepRunner, run_study
from trialhouse.errors import TrialhouseError


def run(folder: Path, show_progress: StepRunner) -> None:
    """Run the study in `folder`. Under Prefect, its log shows the progress."""
    api = _prefect_api()
    if not api:
        run_study(folder, show_progress)
        return

    from prefect import get_client

    from flows.prefect_flow import run_flow

    with get_client(sync_client=True) as client:
        if client.api_healthcheck():
            raise TrialhouseError(
                f"The Prefect API at {api} does not answer. Start it, or unset PREFECT_API_URL to "
                "run without recording."
            )
    run_flow(str(folder.absolute()))


def _prefect_api() -> str | None:
    """Prefect takes seconds to import, so it is asked only when some setting of it exists."""
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH", home / "profiles.toml"))
    settings = [profiles, Path(".env"), Path("prefect.toml"), Path("pyproject.toml")]
    texts = (file.read_bytes().lower() for file in settings if file.is_file())
    markers = (b"prefect_api_url", b"[tool.prefect", b"[api]", b"api.url")
    if "PREFECT_API_URL" not in os.environ and not any(
        m in text for text in texts for m in markers
    ):
        return None

    from prefect.settings import get_current_settings

    return get_current_settings().api.url or None
