"""`run --watch`, as a user starts it."""

import os
import shutil
import signal
import subprocess
from itertools import chain
from queue import Queue
from threading import Event, Thread
from unittest.mock import patch

import pytest

from flows.progress_log import logged
from tests.support.field import EFFECT, MONTH3, PLAN
from tests.support.studies import BIN, Study
from trialhouse.progress import counting

AGAIN = "  again: {outcomes: [score], waves: [month3], se: hc0}\n"


@pytest.mark.slow
def test_a_session_of_edits(field, tmp_path):
    study, lines = Study(shutil.copytree(field.root, tmp_path / "study")), Queue()

    def until(words):
        said = ""
        while words not in said:
            line = lines.get(timeout=300)
            assert line, said
            said += " ".join(line.split()) + "\n"
        return said

    with subprocess.Popen(
        [BIN / "trialhouse", "run", "--watch", study.root],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ) as watch:
        Thread(target=lambda: list(map(lines.put, chain(watch.stdout, [""]))), daemon=True).start()
        try:
            assert "Report:" in until("Watching")

            study.put("plan.yml", PLAN + "  broken: {outcomes: [nothing]}\n")
            assert "`nothing`" in until("Still watching")

            study.put("plan.yml", PLAN + AGAIN)
            # 22 - 11, and the root of (2 + 8) / 4.
            early = until("Keep the cleaned data")
            assert "1 estimate changed (a preview)" in early
            assert "again benchmark score month3 t 11 1.5811" in early

            study.put("plan.yml", PLAN + AGAIN.replace("hc0", "hc1"))
            assert "Published" not in until("gives way")
            said = until("Published run 2")
            assert "again benchmark score month3 t 11 1.5811 to 2.2361" in said
            assert (said.count("changed"), "(2 reused)" in said) == (1, True)
            until("Watching")

            study.put("data/month3.csv", MONTH3.replace("24,\n", "28,\n"))
            said = until("Published run 3")
            assert "main benchmark score month3 t 11 to 13" in said
            assert "PERSON" not in said
            until("Watching")
            if os.name == "posix":
                watch.send_signal(signal.SIGINT)
                assert (watch.wait(60), until("Stopped")) == (0, "Stopped watching.\n")
        finally:
            watch.kill()
    assert study.rows(EFFECT) == [(13,), (13,)]
    assert study.rows("select run, failed_at from history.runs") == [(n, None) for n in (1, 2, 3)]


def test_a_log_hears_of_a_step_while_it_is_under_way():
    lines, is_heard = [], Event()

    def write(line):
        lines.append(line)
        if "1 of 2 fits" in line:
            is_heard.set()

    def step():
        for number in counting([1, 2], "fits"):
            assert number == 1 or is_heard.wait(60)

    with patch("flows.progress_log._SECONDS_BETWEEN_LINES", 0.01):
        logged("Estimate", step, write)
    assert lines[0] == "Estimate"
    assert lines[-1].startswith("Estimate: 2 of 2 fits, done in")
