"""Running a job in a thread of its own, so that the caller's thread stays free for progress and Ctrl-C."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Protocol

from stowroute.instances.plan import Plan
from stowroute.planning.progress import Progress
from stowroute.planning.results import Interrupted
from stowroute.problem.budget import Halt

POLL = 0.1
SNAPSHOT_SECONDS = 5.0  # at least, between two
SNAPSHOT_SHARE = 0.05  # at most, of the time


class Job(Protocol):
    halt: Halt

    @property
    def phase(self) -> str: ...

    def run(self) -> Plan: ...

    def progress(self) -> Progress: ...

    def snapshot(self) -> Plan | None: ...


def supervise(
    job: Job, on_progress: Callable[[Progress], object] | None = None, on_plan: Callable[[Plan], object] | None = None
) -> Plan:
    result: Future[Plan] = Future()
    due = 0.0

    def work() -> None:
        try:
            result.set_result(job.run())
        except BaseException as error:
            result.set_exception(error)

    try:
        threading.Thread(target=work, name="stowroute", daemon=True).start()
        while wait([result], POLL).not_done:
            if on_plan and (began := time.monotonic()) > due and (plan := job.snapshot()):
                on_plan(plan)
                due = began + max(SNAPSHOT_SECONDS, (time.monotonic() - began) / SNAPSHOT_SHARE)
            if on_progress:
                on_progress(job.progress())
        if on_progress and not result.exception():
            on_progress(job.progress())
    except BaseException as error:
        job.halt.request()
        if job.phase == "preparing":  # compiling cannot be stopped, and there is no plan to wait for
            raise
        while wait([result], POLL / 5).not_done:
            job.halt.request()
        if isinstance(error, KeyboardInterrupt):
            raise Interrupted(result.result()) from None
        raise
    return result.result()
