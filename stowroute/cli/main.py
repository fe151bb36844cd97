"""The entry point: runs a command, and turns what can go wrong into a message and an exit status."""

import errno
import gc
import io
import os
import sys
import threading
import time
from collections.abc import Sequence

from stowroute.cli.arguments import parser
from stowroute.cli.signals import Signals
from stowroute.cli.statuses import BAD_INPUT, BROKEN_PIPE, FAILED, INTERRUPTED
from stowroute.cli.terminal import expendable_streams, plain_notices, plain_warnings, remark
from stowroute.errors import DivertedWarning, InputError

YOUNG_OBJECTS = 200_000  # between collections. Imports and a large day make millions, and hardly any is garbage
LAST_WAIT = 0.1  # seconds for a solver's thread that is already ending


def main(argv: Sequence[str] | None = None) -> int:
    started = time.monotonic()
    gc.set_threshold(YOUNG_OBJECTS)
    arguments = parser().parse_args(argv)
    arguments.started, arguments.signals = started, Signals()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an id may hold a letter that the terminal lacks
    with expendable_streams() as output, arguments.signals.handled(), plain_notices(), plain_warnings() as warned:
        try:
            from stowroute.cli import commands

            status: int = getattr(commands, arguments.command)(arguments)
            if output.failure and status < BAD_INPUT:
                status = _without_output(output.failure)
            # A script must not take yesterday's file, still under the name that it asked for, to be today's.
            return max(status, BAD_INPUT) if DivertedWarning in warned.values() else status
        except InputError as error:
            remark(error)
            return BAD_INPUT
        except MemoryError:
            remark(f"{getattr(arguments, 'instance', 'the day')}: is too large for this machine's memory")
            return BAD_INPUT
        except (KeyboardInterrupt, Exception) as error:
            # A signal during an import can come out wrapped in another error.
            wrapped = arguments.signals.received and isinstance(error, ImportError | RuntimeError)
            if wrapped or isinstance(error, KeyboardInterrupt):
                return _abandon("interrupted", INTERRUPTED)
            from stowroute.cli.failure import described

            return _abandon(described(error), FAILED)


def run() -> int:
    """As a process of its own, which need not look for garbage as it ends."""
    status = main()
    gc.freeze()
    return status


def _without_output(failure: OSError) -> int:
    """The status of a command that has written its files, but not all of its standard output."""
    on_windows = sys.platform == "win32" and failure.errno == errno.EINVAL  # its word for a pipe that no one reads
    if on_windows or isinstance(failure, BrokenPipeError):
        return BROKEN_PIPE
    remark(f"standard output: cannot be written: {failure.strerror}")
    return BAD_INPUT


def _abandon(message: str, status: int) -> int:
    remark(message)
    for thread in threading.enumerate():
        if thread.name == "stowroute":
            thread.join(LAST_WAIT)
            if thread.is_alive():
                os._exit(status)  # the compiler is still at work, and would crash an orderly exit
    return status
