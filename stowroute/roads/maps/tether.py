"""Runs a program, and kills it when standard input closes.

That happens however the process that holds the pipe ends, so not even a killed Stowroute leaves OSRM running.
This file is run by its path, and imports nothing of Stowroute's.
"""

import os
import subprocess
import sys
import threading


def run(command: list[str]) -> int:
    program = subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def kill_at_end_of_input() -> None:
        os.read(sys.stdin.fileno(), 1)
        program.kill()

    threading.Thread(target=kill_at_end_of_input, daemon=True).start()
    status = program.wait()
    return status if status >= 0 else 128 - status  # a signal, as a shell gives it


if __name__ == "__main__":
    try:
        sys.exit(run(sys.argv[1:]))
    except OSError as error:
        sys.exit(f"[error] {error}")
