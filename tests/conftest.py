import os
import signal

import pytest

# First, because it turns off the libraries' telemetry before they are imported.
import flows  # noqa: F401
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
def example(tmp_path_factory):
    """The bundled example, simulated and run. Do not change it."""
    study = Study.bundled("example", tmp_path_factory.mktemp("example"))
    study.command("simulate").succeeded()
    study.run().succeeded()
    return study
