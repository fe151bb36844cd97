"""Calling a function for many arguments on a Dask cluster: a local one, or one that is running already."""

import logging
import os
import re
import signal
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from stowroute.errors import InputError

Argument = TypeVar("Argument")

CONNECT_SECONDS = 15
WORKERLESS_SECONDS = 120  # after which a cluster is given up
POLL = 0.1
_LOCAL_SETTINGS = {
    "distributed.worker.daemon": False,  # so that a call may spawn
    # These two would slow every run.
    "distributed.worker.profile.enabled": False,
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}
_WORKER_VARIABLES = re.compile(r"_*DASK_\w+|MALLOC_TRIM_THRESHOLD_|\w+_NUM_THREADS|PYTHONHASHSEED")


@contextmanager
def connected(scheduler: str | None, processes: int) -> Iterator[Any]:
    """A client of the scheduler at this address, or of so many new processes that listen on loopback only."""
    try:
        import dask
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError('a batch needs Dask: install Stowroute with its extra, as in pip install ".[batch]"') from None
    with ExitStack() as stack:
        if scheduler is None:
            stack.enter_context(_environment_kept())
            stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
            try:
                cluster = LocalCluster(
                    n_workers=processes,
                    threads_per_worker=1,
                    memory_limit=0,  # Dask would kill a large solve, and start it again
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False},
                    silence_logs=logging.CRITICAL,
                )
            except RuntimeError as error:
                hint = "a script must call batch under `if __name__ == '__main__':`"
                raise InputError(f"the local cluster did not start ({error}); {hint}") from None
            stack.callback(_close, cluster)
        try:
            client = Client(scheduler or cluster, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers there: {error}", source=scheduler) from None
        stack.callback(_close, client)
        if scheduler is None:
            client.run(_ignore_ctrl_c)
        yield client


def _ignore_ctrl_c() -> None:
    """A terminal sends it to every process of the job. The one that started the workers then stops them in order."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "SIGBREAK"):  # Ctrl-Break, on Windows
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)


def _close(part: Any) -> None:
    with suppress(TimeoutError, OSError):
        part.close(timeout=10)


@contextmanager
def _environment_kept() -> Iterator[None]:
    """Dask sets its workers' variables in the process that starts them."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for name in filter(_WORKER_VARIABLES.fullmatch, list(os.environ)):
            del os.environ[name]
            os.environ.update({name: before[name]} if name in before else {})


def completed(
    client: Any, function: Callable[[Argument], Any], arguments: Iterable[Argument]
) -> Generator[tuple[Argument, Any], None, None]:
    """Each argument with its result, or the exception that it raised, as it finishes.

    Only a few more are sent than the workers can take, so memory does not grow with their number. Dask repeats a call
    whose worker has died.
    """
    waiting, running, manned = iter(arguments), dict[Any, Argument](), time.monotonic()
    try:
        while True:
            threads = _threads(client)
            manned = time.monotonic() if threads else manned
            for argument in islice(waiting, max(2 * threads + 1 - len(running), 0)):
                running[client.submit(function, argument, pure=False)] = argument
            if not running:
                return
            if time.monotonic() - manned > WORKERLESS_SECONDS:
                raise InputError(f"the cluster has had no worker for {WORKERLESS_SECONDS} s; finished plans are kept")
            time.sleep(POLL)  # Dask's `wait` needs a default client, which would be the whole program's
            for future in [future for future in running if future.done()]:
                try:
                    result = future.result(timeout=2 * CONNECT_SECONDS)
                except Exception as error:
                    _threads(client)
                    if isinstance(error, TimeoutError) and future.status != "error":
                        break  # the worker has died with the result, and the call is waiting to be repeated
                    result = error
                yield running.pop(future), result
    finally:
        with suppress(Exception):
            client.cancel(list(running))


def _threads(client: Any) -> int:
    try:
        return sum(client.nthreads(callback_timeout=4 * CONNECT_SECONDS).values())
    except Exception:
        raise InputError("the scheduler has stopped answering; finished plans are kept") from None


class Abandoned(Exception):
    """No one is waiting for this call any more."""


def stop_if_abandoned(_: object = None) -> None:
    """For a long call on a worker. Dask cannot stop one that has begun, so it has to ask."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled" or worker.status.name.startswith("clos"):
        raise Abandoned
