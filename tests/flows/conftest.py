import pytest

from tests.support.prefect_server import prefect_server


@pytest.fixture(scope="session")
def server_home(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def api(server_home):
    with prefect_server(server_home) as api:
        yield api
