"""`trialhouse serve`, with the real server that it starts."""

import os
import signal
import socket
import sqlite3
import subprocess
import time
from contextlib import closing, suppress
from unittest.mock import patch

import httpx
import pytest

from flows.steps.arrivals import have_settled
from tests.support.field import EFFECT, MONTH3, field_study
from tests.support.prefect_server import free_port
from tests.support.studies import BIN
from trialhouse.study.folder import StudyFolder


def test_a_wave_arrives_and_the_next_scheduled_run_publishes_it(tmp_path):
    study, port = field_study(tmp_path / "study", has_month3=False), free_port()
    study.command("run", "--as-of=2024-05-20").succeeded()
    log = tmp_path / "log"
    with (
        log.open("w") as output,
        httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60) as api,
        subprocess.Popen(
            [
                BIN / "trialhouse",
                "serve",
                study.root,
                "--every=8s",
                "--settle=1s",
                "--as-of=2024-05-20",
                f"--port={port}",
            ],
            env=os.environ | {"PREFECT_HOME": str(tmp_path), "PREFECT_RUNNER_POLL_FREQUENCY": "2"},
            stdout=output,
            stderr=output,
        ) as serving,
    ):

        def wait_for(state):
            for _ in range(600):
                assert serving.poll() is None, log.read_text()
                with suppress(httpx.TransportError):
                    states = {run["state_name"] for run in api.post("/flow_runs/filter").json()}
                    assert not states & {"Failed", "Crashed"}, log.read_text()
                    if state in states:
                        return
                time.sleep(0.5)
            pytest.fail(log.read_text())

        try:
            wait_for("Unchanged")
            study.put("data/month3.csv", MONTH3)
            wait_for("Completed")
            artifacts = {
                a["key"].split("-")[0]: a["data"] for a in api.post("/artifacts/filter").json()
            }
        finally:
            serving.send_signal(signal.SIGTERM)
    assert serving.returncode == 0, log.read_text()
    assert study.value(EFFECT) == 11
    assert study.value("select count(*) from history.runs") == 2
    assert "| 2 of 4 | 2 of 4 | 3 | 20.0%" in artifacts["attrition"]
    assert "| every window has closed | warn | 1 |" in artifacts["quality"]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))
    with closing(sqlite3.connect(tmp_path / "prefect.db")) as records:
        assert records.execute("select paused from deployment").fetchall() == [(1,)]
        everything = "\n".join(records.iterdump()) + log.read_text()
    assert "Land the exports" in everything
    for private in ("PERSON", "CONFIDED", "2024-03-10"):
        assert private not in everything
    assert not list(tmp_path.glob("storage/*"))


def test_an_export_that_keeps_growing_is_not_read(tmp_path):
    study, sizes = field_study(tmp_path), iter(range(13))

    def copy_more(_):
        if (size := next(sizes, None)) is not None:
            study.put("data/month3_new.csv", "x" * size)

    with patch("flows.steps.arrivals.time.sleep", copy_more):
        assert not have_settled(StudyFolder(tmp_path), 1)
        assert have_settled(StudyFolder(tmp_path), 1)
    assert (tmp_path / "data/month3_new.csv").stat().st_size == 12


def test_a_half_downloaded_file_is_no_export(tmp_path):
    field_study(tmp_path).put("data/more.csv.crdownload", "x")
    assert StudyFolder(tmp_path).files("data/*") == ["data/month3.csv", "data/roster.csv"]


def test_a_wrong_schedule_or_a_port_in_use_is_explained(tmp_path):
    study = field_study(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken, patch("signal.signal"):
        for arguments, words in (
            (["--cron", "daily"], "not a cron expression"),
            (["--every", "soon"], "a length of time"),
            (["--every", "0"], "a second or more"),
            (["--port", taken.getsockname()[1]], "cannot be used"),
        ):
            outcome = study.command("serve", *arguments)
            assert (outcome.status, words in outcome.err) == (2, True)
