"""`trialhouse serve`, with the real server that it starts."""

import os
import signal
import socket
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager, suppress
from types import SimpleNamespace
from unittest.mock import patch

import httpx
import pytest

from flows.runs.arrivals import have_settled
from tests.support.field import EFFECT, MONTH3, field_study
from tests.support.prefect_server import free_port
from tests.support.studies import BIN
from tests.support.windows import posix_only, startup_code
from trialhouse.study.folder import StudyFolder

IGNORE_NEW_SESSIONS = """
import subprocess
start = subprocess.Popen.__init__
subprocess.Popen.__init__ = lambda *a, **k: start(*a, **k | {"start_new_session": False})
"""


class Office:
    """One study, served again and again on one port and with one Prefect home."""

    def __init__(self, home):
        self.home, self.log, self.port = home, home / "log", free_port()
        self.study = field_study(home / "study", has_month3=False)
        self.api = f"http://127.0.0.1:{self.port}/api"

    @contextmanager
    def serving(self, every, **environment):
        options = [f"--every={every}", "--settle=1s", "--as-of=2024-05-20", f"--port={self.port}"]
        environment |= {"PREFECT_RUNNER_POLL_FREQUENCY": "2", "PREFECT_HOME": str(self.home)}
        with (
            self.log.open("a") as output,
            subprocess.Popen(
                [BIN / "trialhouse", "serve", self.study.root, *options],
                env=os.environ | environment | {"XDG_CACHE_HOME": str(self.home / "cache")},
                stdout=output,
                stderr=output,
                start_new_session=True,
            ) as self.process,
        ):
            try:
                yield
                self.process.wait(120)
            finally:
                self.send(signal.SIGKILL)

    def send(self, number):
        """To the whole group, as a terminal does."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, number)

    def until(self, condition):
        for _ in range(1200):
            assert self.process.poll() is None, self.log.read_text()
            if condition():
                return
            time.sleep(0.2)
        pytest.fail(self.log.read_text())

    def query(self, sql):
        with closing(sqlite3.connect(self.home / "prefect.db")) as records:
            return [value for (value,) in records.execute(sql)]

    def states(self):
        return self.query("select state_name from flow_run order by expected_start_time")

    def is_building(self):
        return (self.study.root / ".trialhouse/build/warehouse.duckdb").exists()


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    """A kill in mid-run, a closed terminal in mid-run, and then an arrival."""
    office = Office(tmp_path_factory.mktemp("office"))
    seen, study = SimpleNamespace(office=office), office.study
    with office.serving("1d"):
        office.until(office.is_building)
        office.send(signal.SIGKILL)
    seen.slots = office.query("select active_slots from concurrency_limit_v2")
    (study.root / ".trialhouse/build/warehouse.duckdb").unlink()
    with office.serving("1d"):
        office.until(office.is_building)
        office.send(signal.SIGHUP)
    study.command("run", "--as-of=2024-05-20").succeeded()
    with office.serving("8s", **startup_code(office.home / "windows", IGNORE_NEW_SESSIONS)):
        office.until(lambda: "Unchanged" in office.states())
        study.put("data/month3.csv", MONTH3)
        office.until(lambda: "Completed" in office.states())
        password = (office.home / "trialhouse-password.txt").read_text().strip()
        with httpx.Client(base_url=office.api, trust_env=False, timeout=60) as api:
            seen.signed_in = api.post("/artifacts/filter", auth=tuple(password.split(":")))
            seen.stranger = api.post("/artifacts/filter")
            seen.allowed = [
                api.get("/health", headers={"Origin": origin}).headers.get(
                    "access-control-allow-origin"
                )
                for origin in (office.api.removesuffix("/api"), "http://127.0.0.1:1")
            ]
        seen.password = password
        office.send(signal.SIGINT)
    return seen


@posix_only
@pytest.mark.slow
def test_serving_outlives_a_kill_and_a_closed_terminal(story):
    office = story.office
    assert story.slots == [1]
    assert office.states()[0] == "Crashed"
    assert "Failed" not in office.states()
    assert office.study.value(EFFECT) == 11
    assert office.study.rows("select run, failed_at from history.runs") == [(1, None), (2, None)]
    assert office.log.read_text().startswith("Starting Prefect.")


@posix_only
@pytest.mark.slow
def test_ctrl_c_pauses_the_schedule_though_the_server_is_in_the_same_session(story):
    office = story.office
    assert office.process.returncode == 0, office.log.read_text()
    assert office.query("select paused from deployment") == [1]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", office.port))


@posix_only
@pytest.mark.slow
def test_the_server_wants_its_password_and_its_own_origin(story):
    office, file = story.office, story.office.home / "trialhouse-password.txt"
    assert (story.stranger.status_code, story.signed_in.status_code) == (401, 200)
    assert story.allowed == [f"http://127.0.0.1:{office.port}", None]
    assert file.stat().st_mode & 0o777 == 0o600
    assert str(file) in office.log.read_text()
    assert list(office.home.glob("cache/trialhouse/prefect-pages/*/index.html"))


@posix_only
@pytest.mark.slow
def test_prefect_gets_the_summaries_and_nothing_private(story):
    office = story.office
    artifacts = {each["key"].split("-")[0]: each["data"] for each in story.signed_in.json()}
    assert "| 2 of 4 | 2 of 4 | 3 | 20.0%" in artifacts["attrition"]
    assert "| every window has closed | warn | 1 |" in artifacts["quality"]
    with closing(sqlite3.connect(office.home / "prefect.db")) as records:
        everything = "\n".join(records.iterdump()) + office.log.read_text()
    assert "Land the exports" in everything
    for private in ("PERSON", "CONFIDED", "2024-03-10", story.password):
        assert private not in everything
    assert not list(office.home.glob("storage/*"))


def test_an_export_that_keeps_growing_is_not_read(tmp_path):
    study, sizes = field_study(tmp_path), iter(range(13))

    def copy_more(_):
        if (size := next(sizes, None)) is not None:
            study.put("data/month3_new.csv", "x" * size)

    with patch("flows.runs.arrivals.time.sleep", copy_more):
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
