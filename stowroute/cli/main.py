"""The entry point: runs a command, and turns what can go wrong into a message and an exit status."""

import io
import os
import sys
import threading
import time
from collections.abc import Sequence

from stowroute.cli.arguments import parser
from stowroute.errors import InputError

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    started = time.monotonic()
    arguments = parser().parse_args(argv)
    arguments.started = started
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an id may hold a letter that the terminal lacks
    try:
        from stowroute.cli import commands

        status: int = getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
        return status
    except InputError as error:
        print("\n".join(f"stowroute: {line}" for line in str(error).splitlines()), file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except KeyboardInterrupt:
        print("stowroute: interrupted; nothing was written", file=sys.stderr, flush=True)
        if any(thread.name == "stowroute" for thread in threading.enumerate()):
            os._exit(INTERRUPTED)  # the compiler is still at work, and would crash an orderly exit
        return INTERRUPTED
