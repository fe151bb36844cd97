"""All that a command prints goes through here, so that no name in a file can steer the terminal."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from stowroute.errors import InputWarning
from stowroute.reports.wording import visible


class Expendable:
    """A standard stream whose failure must not cost a plan: a closed pipe, a full disk, or a terminal that has gone.

    `failure` is the first. Whatever is written after it is dropped.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._forgiving():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._forgiving():
            self._stream.flush()

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # Python flushes the stream once more as it exits, and a failure then would change the exit status.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def expendable_streams() -> Iterator[Expendable]:
    """Gives standard output. A stream that was closed before Python started is None."""
    before = sys.stdout, sys.stderr
    with open(os.devnull, "w", errors="replace") as nowhere:
        output, errors = (Expendable(stream or nowhere) for stream in before)
        sys.stdout, sys.stderr = output, errors  # type: ignore[assignment]
        try:
            yield output
        finally:
            sys.stdout, sys.stderr = before


def say(text: object) -> None:
    print(visible(str(text)), flush=True)


def remark(text: object, prefix: str = "stowroute: ") -> None:
    print("\n".join(prefix + line for line in visible(str(text)).split("\n")), file=sys.stderr, flush=True)


def caution(text: object) -> None:
    remark(text, "stowroute: warning: ")


@contextmanager
def plain_notices() -> Iterator[None]:
    """What the library logs of a long wait, such as the building of a map's roads."""

    class Remarks(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            remark(record.getMessage())

    log, handler = logging.getLogger("stowroute.roads"), Remarks()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def plain_warnings() -> Iterator[dict[str, type[Warning]]]:
    """Ours once each, as a line. Those of libraries mean nothing to a planner. It gives those shown, by text."""
    shown: dict[str, type[Warning]] = {}

    def show(message: Warning | str, category: type[Warning], *_: object) -> None:
        if issubclass(category, InputWarning) and str(message) not in shown:
            shown[str(message)] = category
            caution(message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield shown
