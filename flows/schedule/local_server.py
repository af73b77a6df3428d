"""A Prefect server of this process's own, on loopback."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from trialhouse.errors import TrialhouseError, UsageError

_HOST = "127.0.0.1"
_MOST_SECONDS_TO_START = 240


@contextmanager
def local_server(port: int) -> Iterator[str]:
    """Yields the API's address. The server keeps its records in Prefect's home folder."""
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError):
        raise UsageError(
            f"Port {port} cannot be used. Give another with --port, or if a Prefect server is "
            "there already, set PREFECT_API_URL to it."
        ) from None
    api = f"http://{_HOST}:{port}/api"
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "flows.schedule.local_server", str(port)],
        env=os.environ | {"PREFECT_API_URL": api, "PREFECT_SERVER_UI_API_URL": api},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        # Ctrl-C must reach it last, since the runner has to tell it that the schedules are paused.
        start_new_session=True,
    ) as server:
        try:
            _wait_for(server, api)
            yield api
        finally:
            server.terminate()
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()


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
    """The input ends when the parent does, however that is killed."""
    from threading import Thread

    import uvicorn
    from prefect.server.api.server import create_app

    server = uvicorn.Server(uvicorn.Config(create_app(), _HOST, port, log_level="error"))

    def watch() -> None:
        os.read(0, 1)
        server.should_exit = True

    Thread(target=watch, daemon=True).start()
    server.run()


if __name__ == "__main__":
    _serve_until_input_ends(int(sys.argv[1]))
