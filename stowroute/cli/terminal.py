"""All that a command prints goes through here, so that no name in a file can steer the terminal."""

import errno
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from stowroute.errors import InputWarning
from stowroute.reports.wording import visible


def say(text: object) -> None:
    try:
        print(visible(str(text)), flush=True)
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:  # its word for a pipe that no one reads
            raise BrokenPipeError from None
        raise


def remark(text: object, prefix: str = "stowroute: ") -> None:
    print("\n".join(prefix + line for line in visible(str(text)).split("\n")), file=sys.stderr, flush=True)


def caution(text: object) -> None:
    remark(text, "stowroute: warning: ")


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
