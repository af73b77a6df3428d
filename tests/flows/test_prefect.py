import time
from unittest.mock import patch

import pytest

from tests.support.field import field_study
from tests.support.prefect_server import prefect_server
from tests.support.studies import Study, spawn
from trialhouse.study.publishing import Busy


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with prefect_server(tmp_path_factory.mktemp("server")) as api:
        yield api


def test_with_an_api_set_the_run_is_a_recorded_flow(api, tmp_path, example):
    study = Study.bundled("example", tmp_path)
    study.command("simulate").succeeded()

    spawn("trialhouse", "run", study.root, PREFECT_API_URL=api.base_url).succeeded()

    (run,) = api.post("/flow_runs/filter").json()
    assert (run["state_type"], run["parameters"]["folder"]) == ("COMPLETED", str(study.root))
    # The server records tasks from events, a moment later.
    for _ in range(120):
        tasks = api.post("/task_runs/filter").json()
        done = {
            task["name"].rpartition("-")[0] for task in tasks if task["state_type"] == "COMPLETED"
        }
        if len(done) == 7:
            break
        time.sleep(0.5)
    assert {"Land the exports", "Build the marts", "Check the data", "Estimate", "Publish"} < done
    assert study.rows("from results.estimates") == example.rows("from results.estimates")


def test_a_failed_gate_keeps_its_exit_status_under_prefect(api, tmp_path):
    outcome = spawn(
        "trialhouse", "run", Study.bundled("example", tmp_path).root, PREFECT_API_URL=api.base_url
    )
    assert outcome.status == 3
    assert "data/roster.csv: no such file" in outcome.err
    assert "Traceback" not in outcome.err


def test_a_busy_file_is_tried_again_and_an_unforeseen_error_is_not_quoted(api, tmp_path):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from flows import prefect_flow

    study, faults = field_study(tmp_path), [Busy("busy"), ValueError("CONFIDED by PERSON1")]
    with (
        temporary_settings({PREFECT_API_URL: str(api.base_url)}),
        patch.object(prefect_flow, "_RETRY_DELAYS", [0.0, 0.0]),
        patch("flows.steps.run.open_exports", side_effect=faults) as opened,
    ):
        state = prefect_flow.run_flow(str(study.root), return_state=True)
    assert opened.call_count == 2
    assert state.is_failed()
    assert "met a ValueError" in state.message
    assert "CONFIDED" in (tmp_path / ".trialhouse/last_error.txt").read_text()
    for _ in range(120):
        logs = api.post("/logs/filter").text
        if "met a ValueError" in logs:
            break
        time.sleep(0.5)
    assert "met a ValueError" in logs
    for records in ("logs", "flow_runs", "task_runs", "events"):
        assert "CONFIDED" not in api.post(f"/{records}/filter").raise_for_status().text
