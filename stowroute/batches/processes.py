"""Calling a function for many arguments in processes on this machine. They are reached by pipes, and listen nowhere."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from itertools import islice
from multiprocessing import Pipe, resource_tracker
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
    waiting, workers = iter(arguments), [Worker[Argument]() for _ in range(processes)]
    idle, running = list(workers), dict[Future[Any], Worker[Argument]]()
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


class Worker(Generic[Argument]):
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
        with _deaf_children():
            self._pool = loky.ProcessPoolExecutor(1, initializer=_follow_the_parent, initargs=self._lifeline[:1])
        with _deaf_children():  # again, since starting the pool's helper process lifts the block
            return self._pool.submit(function, argument)

    def stop(self) -> None:
        if self._lifeline:
            self._lifeline[1].send_bytes(b"")  # closing is not enough if the caller has forked meanwhile
        for end in self._lifeline:
            end.close()
        if self._pool:
            self._pool.shutdown()
        self._pool, self._lifeline = None, ()


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A terminal sends Ctrl-C and its hangup to every process of the job, and it is for the parent to act on them.

    The processes that are started inside have them blocked from their first moment. Windows cannot block a signal.
    """
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    try:
        resource_tracker.ensure_running()  # now, because starting it lifts a block on Ctrl-C
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow_the_parent(lifeline: Connection) -> None:
    """In a worker. It ends when the parent writes to the pipe, or is killed and so closes it."""

    def end_with_it() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(0)

    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    threading.Thread(target=end_with_it, daemon=True).start()
