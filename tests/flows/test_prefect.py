import time

import pytest

from tests.support.prefect_server import prefect_server
from tests.support.studies import Study, spawn


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with prefect_server(tmp_path_factory.mktemp("server")) as api:
        yield api


def test_with_an_api_set_the_run_is_a_recorded_flow(api, tmp_path, example):
    study = Study.bundled("example", tmp_path)
    study.command("simulate").succeeded()

    spawn("trialhouse", "run", study.root, PREFECT_API_URL=api.base_url).succeeded()

    (run,) = api.post("/flow_runs/filter").json()
    assert (run["state_type"], run["parameters"]) == ("COMPLETED", {"folder": str(study.root)})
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
