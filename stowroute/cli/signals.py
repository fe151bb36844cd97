"""The signals that stop a run. Only the command line handles them: the library leaves signals to its caller."""

import gc
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE = 5.0  # seconds in which a repeated signal is ignored, so that it cannot cost the plan
# Windows cannot send SIGTERM: there, a program asks another to stop with Ctrl-Break.
STOPPING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Signals:
    def __init__(self) -> None:
        self.received, self._deaf_until, self._is_finishing = False, 0.0, False

    def hold(self) -> None:
        """The plan is about to be saved, which is all that a signal would ask for."""
        self._deaf_until = float("inf")

    def finish(self) -> None:
        """Only the reports are left, and they should match the plan. It now takes a repeated signal to stop them."""
        self._deaf_until, self._is_finishing = 0.0, True

    def _interrupt(self, *_: object) -> None:
        if self._is_finishing:
            self._deaf_until, self._is_finishing = time.monotonic() + PATIENCE, False
        elif time.monotonic() > self._deaf_until:
            self.received, self._deaf_until = True, time.monotonic() + PATIENCE
            gc.disable()  # collecting would take a third of the time that is left
            raise KeyboardInterrupt

    @contextmanager
    def handled(self) -> Iterator[None]:
        """A signal that the shell has set to be ignored stays so, as SIGHUP is under nohup."""
        in_charge = threading.current_thread() is threading.main_thread()
        known = [getattr(signal, name) for name in STOPPING if hasattr(signal, name)]
        numbers = [n for n in known if in_charge and signal.getsignal(n) != signal.SIG_IGN]
        before = {number: signal.signal(number, self._interrupt) for number in numbers}
        try:
            yield
        finally:
            if self.received:
                gc.freeze()  # or Python would sweep everything on its way out
                gc.enable()
            for number, handler in before.items():
                signal.signal(number, handler or signal.SIG_DFL)
