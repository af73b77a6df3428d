"""A library's message may quote an answer, so it stays in the study folder."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from trialhouse.errors import TrialhouseError
from trialhouse.study.folder import StudyFolder
from trialhouse.study.replacing import Busy


def withheld(study: StudyFolder, text: str) -> str:
    """Keep a message where only those who may see the data can read it, and say where."""
    file = study.workspace / "last_error.txt"
    with suppress(OSError):
        study.workspace.mkdir(exist_ok=True)
        file.write_text(text, encoding="utf-8", errors="backslashreplace")
    return f"The message could quote an answer, so it is in {file}."


@contextmanager
def redact_errors(study: StudyFolder) -> Iterator[None]:
    """Let only Trialhouse's own messages through to the terminal, a log or Prefect."""
    try:
        yield
    except TrialhouseError:
        raise
    except OSError as error:
        cause = error.strerror or type(error).__name__
        raise Busy(f"{error.filename or study.root}: {cause}.") from None
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise TrialhouseError(
            f"The run met a {type(error).__name__} at {Path(place.filename).name}:{place.lineno}. "
            + withheld(study, traceback.format_exc())
        ) from None
