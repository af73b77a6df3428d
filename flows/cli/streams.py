"""Makes the standard streams behave alike on every system."""

import codecs
import errno
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any, TextIO, cast

from trialhouse.errors import UsageError


@contextmanager
def portable_output() -> Iterator[None]:
    """Files and pipes get UTF-8, where Windows would use a code page that lacks most characters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    with redirect_stdout(cast(TextIO, _Pipe(sys.stdout))):
        yield
        sys.stdout.flush()


def read_input() -> str:
    """The standard input: Unicode if it can be, or else in the system's code page."""
    if not isinstance(sys.stdin, io.TextIOWrapper):
        return str(sys.stdin.read())
    content: bytes = sys.stdin.buffer.read()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16" if is_wide else "utf-8-sig", sys.stdin.encoding):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise UsageError("The input is neither Unicode nor in this system's code page. Use UTF-8.")


class _Pipe:
    """A stream that raises BrokenPipeError when its reader has gone. Windows says EINVAL."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> Any:
        return self._checked(self._stream.write, text)

    def flush(self) -> None:
        self._checked(self._stream.flush)

    @staticmethod
    def _checked(action: Callable[..., object], *arguments: str) -> Any:
        try:
            return action(*arguments)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, "Broken pipe") from None
            raise
