"""A Prefect server of this process's own: on loopback, for its own pages, and with a password."""

import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Timer

from platformdirs import user_cache_path

from flows.parent import follow_parent
from trialhouse.errors import TrialhouseError, UsageError

_HOST = "127.0.0.1"
_MOST_SECONDS_TO_START = 240
_MOST_SECONDS_TO_STOP = 15
_TRIES_OF_A_PORT = 15


@dataclass(frozen=True)
class LocalServer:
    """How to reach it."""

    api: str
    password: str
    password_place: str


@contextmanager
def local_server(port: int) -> Iterator[LocalServer]:
    """The server keeps its records in Prefect's home folder."""
    from prefect.settings import get_current_settings

    _require_free(port)
    settings, api = get_current_settings(), f"http://{_HOST}:{port}/api"
    if own := settings.server.api.auth_string:
        local = LocalServer(api, own.get_secret_value(), "PREFECT_SERVER_API_AUTH_STRING")
    else:
        file = settings.home / "trialhouse-password.txt"
        local = LocalServer(api, _password(file), str(file))
    # Prefect would copy its pages into the installed environment.
    pages = settings.server.ui.static_directory or user_cache_path("trialhouse") / "prefect-pages"
    environment = {
        "PREFECT_API_URL": api,
        "PREFECT_API_AUTH_STRING": local.password,
        "PREFECT_SERVER_UI_API_URL": api,
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(pages),
        "PREFECT_SERVER_API_AUTH_STRING": local.password,
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"http://{_HOST}:{port},http://localhost:{port}",
    }
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "flows.schedule.local_server", str(port)],
        env=os.environ | environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        # Ctrl-C must reach it last, since the runner has to tell it that the schedules are paused.
        # Windows ignores a session, and has groups instead.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    ) as server:
        try:
            _wait_for(server, api)
            yield local
        finally:
            # On Windows, `terminate` would give it no time to close its database.
            try:
                server.communicate(timeout=_MOST_SECONDS_TO_STOP + 5)
            except subprocess.TimeoutExpired:
                server.kill()


def _require_free(port: int) -> None:
    """The server of a `serve` that was just killed takes a moment to let go."""
    for _ in range(_TRIES_OF_A_PORT):
        with suppress(OSError, OverflowError):
            socket.create_server((_HOST, port)).close()
            return
        time.sleep(0.2)
    raise UsageError(
        f"Port {port} cannot be used. Give another with --port, or if a Prefect server is "
        "there already, set PREFECT_API_URL to it."
    )


def _password(file: Path) -> str:
    """It lasts, so that a browser stays signed in, unless others could have read it."""
    with suppress(FileNotFoundError):
        is_private = os.name != "posix" or not file.stat().st_mode & 0o077
        if is_private and (kept := file.read_text(encoding="utf-8").strip()):
            return kept
        file.unlink()
    password = f"trialhouse:{secrets.token_urlsafe(24)}"
    file.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with os.fdopen(descriptor, "w", encoding="utf-8") as out:
        print(password, file=out)
    return password


def _wait_for(server: "subprocess.Popen[bytes]", api: str) -> None:
    import httpx

    deadline = time.monotonic() + _MOST_SECONDS_TO_START
    with httpx.Client(trust_env=False) as client:
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if client.get(f"{api}/health").is_success:
                    return
            time.sleep(0.3)
    raise TrialhouseError("The Prefect server did not start. `prefect server start` shows why.")


def _serve_until_input_ends(port: int) -> None:
    """The input ends when the parent does, however that is killed. Ctrl-C is for the parent."""
    import uvicorn

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: object) -> None:
            self.should_exit |= sig != signal.SIGINT

    def create_app() -> object:
        from prefect.server.api.server import create_app

        return create_app()

    def stop() -> None:
        if not server.started:
            os._exit(0)
        server.should_exit = True
        Timer(_MOST_SECONDS_TO_STOP, os._exit, [1]).start()

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    options = {"factory": True, "log_level": "error", "timeout_graceful_shutdown": 3}
    server = Server(uvicorn.Config(create_app, _HOST, port, **options))  # type: ignore[arg-type]
    follow_parent(stop)
    server.run()


if __name__ == "__main__":
    _serve_until_input_ends(int(sys.argv[1]))
