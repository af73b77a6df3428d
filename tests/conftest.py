import os
import signal
from functools import partial

import pytest
from filelock import FileLock

# First, because it turns off the libraries' telemetry before they are imported.
import flows  # noqa: F401
from tests.support.field import field_study
from tests.support.studies import Study

os.environ.pop("PREFECT_API_URL", None)

# Under `&` or `nohup` these are ignored, and would be in the commands that tests send them to.
for name, usual in (("SIGINT", signal.default_int_handler), ("SIGHUP", signal.SIG_DFL)):
    if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, usual)


@pytest.fixture(scope="session", autouse=True)
def own_prefect_home(tmp_path_factory):
    """The developer's Prefect profile must not decide where a test's runs go."""
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect_home"))


@pytest.fixture(scope="session")
def new_study(tmp_path_factory):
    """Makes a study from a plan and its files. A run takes seconds, so share one per module."""
    return lambda plan, files=None: Study.write(tmp_path_factory.mktemp("study"), plan, files or {})


@pytest.fixture(scope="session")
def shared_study(tmp_path_factory):
    """Builds a study once for all modules and workers. A test that changes it takes a copy."""
    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder

    def shared(name, write):
        with FileLock(folder / f"{name}.lock"):
            if not (folder / name / "warehouse.duckdb").exists():
                write(folder / name).run().succeeded()
        return Study(folder / name)

    return shared


def simulated(name, root):
    study = Study.bundled(name, root)
    study.command("simulate").succeeded()
    return study


@pytest.fixture(scope="session")
def example(shared_study):
    """The bundled example, simulated and run."""
    return shared_study("example", partial(simulated, "example"))


@pytest.fixture(scope="session")
def marssi(shared_study):
    """The whole MARSSI plan, simulated and run."""
    return shared_study("marssi", partial(simulated, "marssi"))


@pytest.fixture(scope="session")
def field(shared_study):
    """The trial of tests/support/field.py, run."""
    return shared_study("field", field_study)
