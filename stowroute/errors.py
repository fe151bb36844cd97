"""The errors that Stowroute raises."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

MOST_FAULTS_SHOWN = 200


class InputError(ValueError):
    """Bad input. Each of `faults` names a place and a cause; `source` is the file, if there is one."""

    def __init__(self, *faults: str, source: str | None = None) -> None:
        super().__init__(*faults)
        self.faults = faults
        self.source = source

    def __str__(self) -> str:
        lines = list(self.faults[:MOST_FAULTS_SHOWN])
        if len(self.faults) > len(lines):
            lines.append(f"and {len(self.faults) - len(lines)} more faults")
        return "\n".join(f"{self.source}: {line}" if self.source else line for line in lines)


class LockedError(InputError):
    """An output could not be replaced, as on Windows while Excel or a PDF viewer has it open."""


class InputWarning(UserWarning):
    """Input that was accepted, but that its author should look at: an ignored column, or an assumed encoding."""


class DivertedWarning(InputWarning):
    """An output was locked, and was saved under another name."""


def warn(message: str, source: object = None) -> None:
    warnings.warn(f"{source}: {message}" if source else message, InputWarning, stacklevel=2)


class InvalidPlanError(RuntimeError):
    """The solver made a plan that the validator rejected. This is a fault in Stowroute, never in the input."""


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Names the file in any input error raised inside."""
    try:
        yield
    except InputError as error:
        error.source = error.source or str(source)
        raise
