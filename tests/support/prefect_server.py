"""A real Prefect server on loopback."""

import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import httpx

from tests.support.studies import BIN


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def prefect_server(home):
    """Yields a client for the server's API."""
    port = free_port()
    server = subprocess.Popen(
        [BIN / "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"],
        env=os.environ | {"PREFECT_HOME": str(home)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60
        ) as api:
            for _ in range(480):
                assert server.poll() is None, "the Prefect server stopped"
                with suppress(httpx.TransportError):
                    if api.get("/health").is_success:
                        break
                time.sleep(0.5)
            yield api
    finally:
        if os.name == "posix":
            os.killpg(server.pid, signal.SIGKILL)
        server.kill()
        server.wait()
