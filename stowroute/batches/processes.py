"""Calling a function for many arguments in processes on this machine. They are reached by pipes, and listen nowhere."""

import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

import loky

Argument = TypeVar("Argument")

TRIES = 2  # of a call whose process dies
POLL = 0.1  # seconds: on Windows, Ctrl-C does not end a wait


class WorkerDied(Exception):
    """Each process that took a call died in it."""


def completed(
    processes: int, function: Callable[[Argument], Any], arguments: Iterable[Argument], reuse: bool = True
) -> Generator[tuple[Argument, Any], None, None]:
    """Each argument with its result, or the exception that it raised, as it finishes. Closing it ends the processes.

    Without `reuse`, each call has a new process.
    """
    waiting, workers = iter(arguments), [_Worker[Argument]() for _ in range(processes)]
    idle, running = list(workers), dict[Future[Any], _Worker[Argument]]()
    try:
        while True:
            for argument in islice(waiting, len(idle)):
                worker = idle.pop()
                running[worker.begin(function, argument)] = worker
            if not running:
                return
            for future in wait(running, POLL, FIRST_COMPLETED).done:
                worker, error = running.pop(future), future.exception()
                died = isinstance(error, loky.BrokenProcessPool)
                if died or not reuse:
                    worker.stop()
                if died and worker.tries < TRIES:
                    running[worker.begin(function, worker.argument, worker.tries + 1)] = worker
                else:
                    idle.append(worker)
                    yield worker.argument, WorkerDied() if died else error or future.result()
    finally:
        for worker in workers:
            worker.stop()


class _Worker(Generic[Argument]):
    """A pool of one process, since a death fails every call in its pool."""

    argument: Argument
    tries: int

    def __init__(self) -> None:
        self._pool: Any = None
        self._lifeline: tuple[Connection, ...] = ()

    def begin(self, function: Callable[[Argument], Any], argument: Argument, tries: int = 1) -> Future[Any]:
        self.argument, self.tries = argument, tries
        if self._pool:
            try:
                return self._pool.submit(function, argument)
            except loky.BrokenProcessPool:  # it died between two calls
                self.stop()
        self._lifeline = Pipe(duplex=False)
        self._pool = loky.ProcessPoolExecutor(1, initializer=_follow_the_parent, initargs=self._lifeline[:1])
        return self._pool.submit(function, argument)

    def stop(self) -> None:
        for end in self._lifeline:
            end.close()
        if self._pool:
            self._pool.shutdown()
        self._pool, self._lifeline = None, ()


def _follow_the_parent(lifeline: Connection) -> None:
    """In a worker. It ends when the parent lets go of the pipe, as it does too if it is killed.

    A terminal sends Ctrl-C to every process of the job, and it is for the parent to act on it.
    """

    def end_with_it() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(0)

    for name in ("SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    threading.Thread(target=end_with_it, daemon=True).start()
