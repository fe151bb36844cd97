"""Calling a function for many arguments on a Dask cluster that is running already."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from stowroute.errors import InputError

Argument = TypeVar("Argument")

CONNECT_SECONDS = 15
WORKERLESS_SECONDS = 120  # after which a cluster is given up
POLL = 0.1


@contextmanager
def connected(scheduler: str) -> Iterator[Any]:
    """A client of the scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a cluster needs Dask: install Stowroute with its extra, as in pip install ".[batch]"'
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers there: {error}", source=scheduler) from None
    try:
        yield client
    finally:
        with suppress(TimeoutError, OSError):
            client.close(timeout=10)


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
