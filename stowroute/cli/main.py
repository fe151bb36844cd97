"""The entry point: runs a command, and turns what can go wrong into a message and an exit status."""

import io
import os
import sys
import threading
import time
from collections.abc import Sequence

from stowroute.cli.arguments import parser
from stowroute.cli.signals import Signals
from stowroute.cli.terminal import plain_warnings, remark
from stowroute.errors import InputError

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    started = time.monotonic()
    arguments = parser().parse_args(argv)
    arguments.started, arguments.signals = started, Signals()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an id may hold a letter that the terminal lacks
    with arguments.signals.handled(), plain_warnings():
        try:
            from stowroute.cli import commands

            status: int = getattr(commands, arguments.command)(arguments)
            sys.stdout.flush()
            return status
        except InputError as error:
            remark(error)
            return BAD_INPUT
        except MemoryError:
            remark(f"{getattr(arguments, 'instance', 'the day')}: is too large for this machine's memory")
            return BAD_INPUT
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return BROKEN_PIPE
        except (KeyboardInterrupt, ImportError, RuntimeError) as error:
            # A signal during an import can come out wrapped in another error.
            if not isinstance(error, KeyboardInterrupt) and not arguments.signals.received:
                raise
            remark("interrupted")
            if any(thread.name == "stowroute" for thread in threading.enumerate()):
                sys.stdout.flush()
                os._exit(INTERRUPTED)  # the compiler is still at work, and would crash an orderly exit
            return INTERRUPTED
