"""Calls a script in another process, which is kept for the next call.

The sample goes down a pipe, and what the script prints comes back up one. Neither touches a disk.
"""

import atexit
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from threading import Lock, Thread
from typing import Any

from stats.result_rows import NotEstimable
from trialhouse.plan.fits import Script

_SECONDS_TO_START = 120
_SECONDS_TO_SAY_WHERE = 1
_SECONDS_AFTER_A_HANG = 5
_MOST_HANGS = 3
_LINES_KEPT, _LONGEST_LINE = 200, 2000
_DUMPED = re.compile(r'File "(.+)", line (\d+) in ')

Answer = dict[str, Any]


class _Process:
    """An interpreter, in a folder that holds a copy of the script's files and nothing else."""

    def __init__(self, script: Script) -> None:
        here, rscript = Path(__file__).parent, shutil.which("Rscript")
        command = [sys.executable, "-P", "-B", "-u", "-Xutf8", str(here / "serve.py")]
        if script.is_r:
            if not rscript:
                raise NotEstimable("no_rscript", file=script.file)
            command = [rscript, "--vanilla", str(here / "serve.R")]
        # A worker on another machine has no workspace.
        within = script.workspace if script.workspace and script.workspace.is_dir() else None
        self.folder = TemporaryDirectory(prefix="script-", dir=within, ignore_cleanup_errors=True)
        self.root, self.mark = Path(self.folder.name).resolve(), f"answer-{script.run}:"
        for name, content in script.files.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_bytes(content)
        self.printed: deque[str] = deque(maxlen=_LINES_KEPT)
        self.answers: SimpleQueue[Answer | None] = SimpleQueue()
        try:
            self.child = subprocess.Popen(
                [*command, script.file, script.function, self.mark],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=self.root,
                env=os.environ | {"PYTHONHASHSEED": "0", "TMPDIR": str(self.root)},
                start_new_session=True,
            )
        except OSError:
            self.folder.cleanup()
            raise NotEstimable("script_not_started", file=script.file) from None
        Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.child.stdout
        with self.child.stdout as output, suppress(ValueError):
            while line := output.readline(1 << 24).decode(errors="replace"):
                if line.startswith(self.mark):
                    self.answers.put(json.loads(line.removeprefix(self.mark)))
                elif line.strip():
                    self.printed.append(line[:_LONGEST_LINE].rstrip() + "\n")
        self.answers.put(None)

    def send(self, request: str) -> None:
        assert self.child.stdin
        with suppress(OSError):
            self.child.stdin.write(f"{request}\n".encode())
            self.child.stdin.flush()

    def answer(self, seconds: float) -> Answer | None:
        """None if it has ended, or is still at work."""
        try:
            return self.answers.get(timeout=seconds)
        except Empty:
            return None

    def stop(self) -> None:
        """With whatever it started."""
        with suppress(OSError):
            if sys.platform != "win32":
                os.killpg(self.child.pid, signal.SIGKILL)
        self.child.kill()
        self.child.wait()
        with suppress(OSError):
            assert self.child.stdin
            self.child.stdin.close()
        self.folder.cleanup()


class _Caller:
    """One script, through one run."""

    def __init__(self, script: Script, limit: float) -> None:
        self.script, self.limit, self.lock = script, limit, Lock()
        self.process: _Process | None = None
        self.slowest = 0.0
        self.hangs = 0
        """Since it last returned."""
        self.hung_at: str | None = None

    def call(self, request: dict[str, Any], printed: list[str]) -> Any:
        if self.hangs >= _MOST_HANGS:
            raise NotEstimable("script_given_up", place=self.hung_at)
        seconds = self.limit
        if self.hung_at:
            seconds = min(seconds, max(_SECONDS_AFTER_A_HANG, round(3 * self.slowest)))
        is_new, is_sound = not self.process, False
        process = self.process = self.process or _Process(self.script)
        try:
            if is_new and process.answer(_SECONDS_TO_START) is None:
                raise NotEstimable("script_not_started", file=self.script.file)
            text = (_in_r if self.script.is_r else json.dumps)(request | {"seconds": seconds})
            started = time.monotonic()
            process.send(text)
            answer = process.answer(seconds + _SECONDS_TO_SAY_WHERE)
            taken = time.monotonic() - started
            if answer is None and taken >= seconds and self.script.is_r:
                # R looks at its own limit only between steps, and not while it sleeps.
                with suppress(OSError, ValueError):
                    process.child.send_signal(signal.SIGINT)
                answer = process.answer(_SECONDS_TO_SAY_WHERE)
            if answer is None or "failed" in answer:
                places = answer["failed"] if answer else _DUMPED.findall("".join(process.printed))
                place = self._first_own(process.root, places)
                if taken >= seconds:
                    self.hangs, self.hung_at = self.hangs + 1, place
                    raise NotEstimable("script_hung", place=place, seconds=seconds)
                is_sound = answer is not None
                raise NotEstimable("script_failed" if answer else "script_ended", place=place)
            is_sound, self.hangs, self.slowest = True, 0, max(self.slowest, taken)
        finally:
            printed += [process.printed.popleft() for _ in range(len(process.printed))]
            if not is_sound:
                self.stop()
        if "no_function" in answer:
            raise NotEstimable("no_function", file=self.script.file, function=self.script.function)
        return answer["rows"]

    def _first_own(self, root: Path, places: list[Any]) -> str:
        """The innermost line of the study's code. Nothing else of an error may reach a row."""
        own = {root / name: name for name in self.script.files}
        for file, line in places:
            if (name := own.get(Path(os.path.normpath(root / file)))) and line:
                return f"{name}:{int(line)}"
        return self.script.place

    def stop(self) -> None:
        if self.process:
            self.process.stop()
        self.process = None


_CALLERS: dict[tuple[object, ...], _Caller] = {}


def call_script(script: Script, limit: float, request: dict[str, Any], printed: list[str]) -> Any:
    """What it returns for a `sample` and `task`, or NotEstimable. Its output joins `printed`."""
    stop_scripts(but_of_run=script.run)
    key = (script.run, script.file, script.function, limit)
    caller = _CALLERS.setdefault(key, _Caller(script, limit))
    with caller.lock:
        return caller.call(request, printed)


@atexit.register
def stop_scripts(but_of_run: str | None = None) -> None:
    """End the processes that are waiting for another call."""
    for key in list(_CALLERS):
        if key[0] != but_of_run and (caller := _CALLERS.pop(key, None)):
            with caller.lock:
                caller.stop()


def _in_r(value: Any) -> str:
    """An expression in ASCII, on one line. A list of one kind of value becomes a vector."""
    if isinstance(value, dict):
        names, entries = _in_r(list(value)), ",".join(map(_in_r, value.values()))
        return f"structure(list({entries}),names={names})"
    if isinstance(value, list):
        kinds = {float if type(each) is int else type(each) for each in value}
        if kinds <= {str, type(None)}:
            texts = ("NA" if each is None else _in_r(each) for each in value)
            return f"as.character(c({','.join(texts)}))"
        return f"{'c' if kinds in ({float}, {bool}) else 'list'}({','.join(map(_in_r, value))})"
    if isinstance(value, str):
        escaped = re.sub(r"[^\w .-]", lambda c: f"\\U{{{ord(c[0]):x}}}", value, flags=re.ASCII)
        return f'"{escaped}"'
    if isinstance(value, float):
        # R does not always read a decimal as the nearest double.
        return str(int(value)) if value.is_integer() and abs(value) < 2**53 else value.hex()
    return "NULL" if value is None else str(value).upper()
