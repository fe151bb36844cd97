"""All that a command prints goes through here, so that no name in a file can steer the terminal."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from stowroute.errors import InputWarning
from stowroute.reports.wording import visible


def say(text: object) -> None:
    print(visible(str(text)))


def remark(text: object, prefix: str = "stowroute: ") -> None:
    print("\n".join(prefix + line for line in visible(str(text)).split("\n")), file=sys.stderr, flush=True)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Ours once each, as a line. Those of libraries mean nothing to a planner."""
    shown = set()

    def show(message: Warning | str, category: type[Warning], *_: object) -> None:
        if issubclass(category, InputWarning) and str(message) not in shown:
            shown.add(str(message))
            remark(message, "stowroute: warning: ")

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield
