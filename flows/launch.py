"""Runs a study: as a recorded flow when a Prefect API is set, and directly when none is."""

import os
from pathlib import Path

from flows.redaction import redact_errors
from flows.runs.options import Options, StepRunner
from flows.runs.receipt import Receipt, last_receipt
from trialhouse.errors import TrialhouseError
from trialhouse.study.folder import StudyFolder


def run(study: StudyFolder, show_progress: StepRunner, options: Options) -> Receipt:
    """Run a study. Under Prefect, its log shows the progress."""
    if not (api := prefect_api()):
        from flows.pipeline import run_study

        with redact_errors(study):
            return run_study(study, show_progress, options)

    from flows.prefect_flow import run_flow

    require_answer(api, "to run without recording")
    run_flow(str(study.root.absolute()), **vars(options))
    if not (receipt := last_receipt(study)):
        raise TrialhouseError(f"{study.workspace} was removed during the run. Run again.")
    return receipt


def require_answer(api: str, otherwise: str) -> None:
    """Raise unless the configured Prefect API is up, and lets this user in."""
    from prefect import get_client
    from prefect.exceptions import PrefectHTTPStatusError

    with get_client(sync_client=True) as client:
        if client.api_healthcheck():
            raise TrialhouseError(
                f"The Prefect API at {api} does not answer. Start it, or unset PREFECT_API_URL "
                f"{otherwise}."
            )
        try:
            client.read_flows(limit=1)
        except PrefectHTTPStatusError as error:
            raise TrialhouseError(
                f"The Prefect API at {api} refuses with status {error.response.status_code}. Set "
                f"PREFECT_API_AUTH_STRING to its password, or unset PREFECT_API_URL {otherwise}."
            ) from None


def prefect_api() -> str | None:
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
