"""Where a job runs: in a warm process on this machine, or on a Dask cluster. Each worker takes one job at a time."""

import os
import sys
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import loky

from stowroute.batches import cluster, processes
from stowroute.errors import InputWarning
from stowroute.formats.saving import LOCK_WAITS
from stowroute.service.jobs.tasks import SLOTS, Mailbox, perform
from stowroute.service.store import Store, new_id
from stowroute.version import __version__

NICENESS = 5  # so that edits come before a search. More would starve it on a machine that has other work
SOLVERS = ("planning.starts.resuming", "planning.replan.replanning", "planning.given.loading", "packing.job")


class Worker(Protocol):
    def warm(self) -> None: ...

    def mailbox(self) -> AbstractContextManager[Mailbox]: ...

    def begin(self, task: str, mailbox: Any) -> None: ...

    def has_finished(self, seconds: float) -> bool:
        """Waits so long for it. Raises what the job raised, or `WorkerDied`."""

    def abandon(self) -> None:
        """Ends any job at once."""


class _Folder(NamedTuple):
    """A mailbox of files that are replaced whole. A pipe would be left with half a message by a worker's death."""

    path: Path

    def put(self, slot: str, content: bytes) -> None:
        (draft := self.path / f"{slot}.part").write_bytes(content)
        for pause in LOCK_WAITS:  # Windows does not replace a file while it is being read
            with suppress(PermissionError):
                draft.replace(self.path / slot)
                return
            time.sleep(pause)
        draft.replace(self.path / slot)

    def get(self, slot: str) -> bytes:
        try:
            return (self.path / slot).read_bytes()
        except (FileNotFoundError, PermissionError):
            return b""


class LocalWorker:
    def __init__(self, store: Store) -> None:
        self._store, self._process = store, processes.Worker[Any]()

    def warm(self) -> None:
        self._process.begin(_prepare, None)

    @contextmanager
    def mailbox(self) -> Iterator[Mailbox]:
        with self._store.scratch() as folder:
            yield _Folder(folder)

    def begin(self, task: str, mailbox: _Folder) -> None:
        self._call = self._process.begin(partial(_perform_here, task), mailbox)

    def has_finished(self, seconds: float) -> bool:
        if wait([self._call], seconds).not_done:
            return False
        if isinstance(self._call.exception(), loky.BrokenProcessPool):
            raise processes.WorkerDied
        self._call.result()
        return True

    def abandon(self) -> None:
        self._process.stop()


def _prepare(_: object = None) -> None:
    """In the worker's process."""
    warnings.simplefilter("ignore", InputWarning)  # the plan has the doubts
    for solver in SOLVERS:
        import_module(f"stowroute.{solver}")
    if sys.platform != "win32":
        os.nice(max(NICENESS - os.nice(0), 0))


def _perform_here(task: str, mailbox: _Folder) -> None:
    _prepare()  # the process may be new
    perform(task, mailbox, __version__)


class _Variables(NamedTuple):
    """A mailbox on Dask's scheduler."""

    variables: dict[str, Any]

    @classmethod
    def named(cls, name: str, client: Any) -> "_Variables":
        from distributed import Variable

        return cls({slot: Variable(f"stowroute-{name}-{slot}", client) for slot in SLOTS})

    def put(self, slot: str, content: bytes) -> None:
        self.variables[slot].set(content)

    def get(self, slot: str) -> bytes:
        return bytes(self.variables[slot].get(timeout=cluster.CONNECT_SECONDS))


class ClusterWorker:
    """Dask itself repeats a job whose worker has died, and drops those of a server that has gone."""

    def __init__(self, client: Any) -> None:
        self._client, self._name = client, ""
        self._call: Any = None

    def warm(self) -> None:
        """Dask's workers stay, and so are warm after their first job."""

    @contextmanager
    def mailbox(self) -> Iterator[Mailbox]:
        self._name = new_id()
        mailbox = _Variables.named(self._name, self._client)
        try:
            for slot in SLOTS:
                mailbox.put(slot, b"")
            yield mailbox
        finally:
            with suppress(Exception):  # the scheduler may have gone
                for variable in mailbox.variables.values():
                    variable.delete()

    def begin(self, task: str, mailbox: _Variables) -> None:
        self._call = self._client.submit(_perform_there, task, self._name, __version__, pure=False)

    def has_finished(self, seconds: float) -> bool:
        try:
            self._call.result(timeout=seconds)
        except TimeoutError:
            if self._call.status == "error":
                raise
            return bool(self._call.status == "finished")
        except Exception as error:
            if type(error).__name__ == "KilledWorker":
                raise processes.WorkerDied from None
            raise
        return True

    def abandon(self) -> None:
        with suppress(Exception):
            self._call.cancel()


def _perform_there(task: str, name: str, version: str) -> None:
    from distributed import get_client

    perform(task, _Variables.named(name, get_client()), version, cluster.stop_if_abandoned)
