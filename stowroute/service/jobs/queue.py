"""The jobs: kept in the store from the moment that they are acknowledged, and watched while they run."""

import json
import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Literal

from pydantic import BaseModel

from stowroute.batches.processes import WorkerDied
from stowroute.instances.instance import Instance
from stowroute.planning.progress import Progress
from stowroute.service.documents import Json, compressed, expanded, kept_instance
from stowroute.service.jobs.tasks import Mailbox, ensure_sound
from stowroute.service.jobs.workers import Worker
from stowroute.service.limits import MOST_ENDED, MOST_SECONDS, MOST_WAITING, OVERRUN_SECONDS, TRIES
from stowroute.service.refusals import Refusal
from stowroute.service.store import Store, new_id, timestamp

POLL = 0.1
STOP_SECONDS = 10  # that a job has to hand in its plan, before its worker is ended
ACTIVE = "status IN ('queued', 'running')"
DIED = f"its worker or the server died in each of {TRIES} tries, perhaps for memory; try fewer --jobs"

log = logging.getLogger("stowroute.service")


class Job(BaseModel, use_attribute_docstrings=True):
    id: str
    task: Literal["solve", "replan", "load", "pack"]
    status: Literal["queued", "running", "done", "stopped", "failed"]
    created: str
    ended: str | None
    progress: Progress | None
    plans: int
    """How many plans it has handed in. When this grows there is a new best plan to fetch."""
    faults: list[str]
    """Why it failed."""
    result: dict[str, Any] | None
    """For `load`, the verdicts on the `routes`. For `replan`, what `stowroute.compare` gives."""
    scenario: str | None
    """For a job of the board: the scenario that gets its plan. It is a new one if the first was changed meanwhile."""


class Jobs:
    """`on_end` is called with the row of each job that has not failed, in the transaction that ends it."""

    def __init__(self, store: Store) -> None:
        self._store, self._change, self._is_closing = store, threading.Condition(), False
        self._progress: dict[str, Json] = {}  # of those that are running
        self.on_end: Callable[[sqlite3.Row], object] = lambda _: None

    # What a request can ask

    def ensure_room(self) -> None:
        if self._store.value("SELECT count(*) FROM jobs WHERE status = 'queued'") >= MOST_WAITING:
            raise Refusal(429, f"{MOST_WAITING} jobs are waiting, which is the limit; try again later")

    def submit(
        self, task: str, instance: Instance, arguments: Json, scenario: str | None = None, basis: Json | None = None
    ) -> Job:
        """`basis` is for `on_end`."""
        ensure_sound(task, instance, arguments)
        id, inputs = new_id(), {"arguments": compressed(json.dumps(arguments)), "instance": kept_instance(instance)}
        with self._store.transaction():
            self.ensure_room()
            if scenario and (other := self.active_for(scenario)):
                raise Refusal(409, "the scenario is being planned already; stop that job, or make a copy", job=other)
            board = {"scenario": scenario, "basis": json.dumps(basis)}
            self._store.insert("jobs", id=id, task=task, status="queued", created=timestamp(), **board)
            self._store.insert("job_inputs", job=id, **inputs)
            job = self.job(id)
        self._announce()
        return job

    def row(self, id: str) -> sqlite3.Row:
        return self._store.one("job", "SELECT * FROM jobs WHERE id = ?", id)

    def job(self, id: str) -> Job:
        return self._described(self.row(id))

    def latest(self, count: int) -> list[Job]:
        return list(map(self._described, self._store.rows("SELECT * FROM jobs ORDER BY number DESC LIMIT ?", count)))

    def active_for(self, scenario: str) -> str | None:
        return self._store.value(f"SELECT id FROM jobs WHERE {ACTIVE} AND scenario = ?", scenario)

    def plan(self, id: str) -> bytes:
        """The best so far, compressed."""
        job = self.job(id)
        if not (plan := self._store.value("SELECT plan FROM job_plans WHERE job = ?", id)):
            raise Refusal(404, f"the job has no plan{'' if job.ended else ' yet'}", *job.faults)
        return plan

    def ask_to_stop(self, id: str) -> None:
        with self._store.transaction():
            self._store.run(f"UPDATE jobs SET is_stopping = 1 WHERE id = ? AND {ACTIVE}", id)
            if self.row(id)["status"] == "queued":
                self._end(id, "stopped")

    def stop(self, id: str) -> Job:
        self.ask_to_stop(id)
        with self._change:
            self._change.wait_for(lambda: self.row(id)["ended"] or self._is_closing, STOP_SECONDS + 1)
        return self.job(id)

    def _described(self, row: sqlite3.Row) -> Job:
        fields = dict(row) | {name: json.loads(row[name] or "null") for name in ("progress", "faults", "result")}
        return Job.model_validate(fields | {"progress": self._progress.get(row["id"], fields["progress"])})

    # Running them

    @contextmanager
    def running(self, workers: Sequence[Worker]) -> Iterator[None]:
        for row in self._store.rows("SELECT id FROM jobs WHERE status = 'running'"):
            self._after_a_death(row["id"])
        threads = [threading.Thread(target=self._keep_busy, args=[worker], daemon=True) for worker in workers]
        try:
            for thread in threads:
                thread.start()
            yield
        finally:
            self._is_closing = True
            self._announce()
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join(STOP_SECONDS)

    def _announce(self) -> None:
        """Never inside a transaction: those who wait take the two locks in the other order."""
        with self._change:
            self._change.notify_all()

    def _keep_busy(self, worker: Worker) -> None:
        with suppress(Exception):  # the first job will say why
            worker.warm()
        while not self._is_closing:
            try:
                with self._change:
                    id = self._change.wait_for(lambda: self._is_closing or self._claim())
                if isinstance(id, str):
                    self._see_through(id, worker)
                    self._announce()
            except Exception:  # as on a full disk, which must not cost the later jobs
                log.exception("a job could not be kept up to date")
                time.sleep(1)
        worker.abandon()

    def _claim(self) -> str | None:
        with self._store.transaction():
            id = self._store.value("SELECT id FROM jobs WHERE status = 'queued' ORDER BY number LIMIT 1")
            self._store.run("UPDATE jobs SET status = 'running', tries = tries + 1 WHERE id = ?", id)
        return id

    def _see_through(self, id: str, worker: Worker) -> None:
        is_sound = False
        try:
            with worker.mailbox() as mailbox:
                try:
                    is_sound = self._watch(id, worker, mailbox)
                finally:
                    if not is_sound:
                        worker.abandon()
        except WorkerDied:
            self._after_a_death(id)
        except Exception as error:
            log.exception("job %s failed", id)
            self._end(id, "failed", [f"failed unexpectedly: {type(error).__name__}: {error}"])
        finally:
            self._progress.pop(id, None)
        if not (is_sound or self._is_closing):
            worker.warm()

    def _watch(self, id: str, worker: Worker, mailbox: Mailbox) -> bool:
        """Returns whether the worker came to an end by itself."""
        stop_at = time.monotonic() + self._send(id, worker, mailbox) + OVERRUN_SECONDS
        plans, is_told = 0, False
        while not worker.has_finished(POLL):
            plans = self._hear(id, mailbox, plans)
            if self._is_closing:
                self._store.run("UPDATE jobs SET status = 'queued', tries = tries - 1 WHERE id = ?", id)
                return False
            if not is_told and (self.row(id)["is_stopping"] or time.monotonic() > stop_at):
                mailbox.put("stop", b"stop")
                is_told, stop_at = True, time.monotonic()
            if time.monotonic() > stop_at + STOP_SECONDS:
                self._end(id, "stopped")
                return False
        self._hear(id, mailbox, plans, is_last=True)
        self._end(id, **json.loads(mailbox.get("outcome")))
        return True

    def _send(self, id: str, worker: Worker, mailbox: Mailbox) -> float:
        """Returns its time limit. A plain solve that was cut short goes on from its best plan."""
        task, inputs = self.row(id)["task"], self._store.one("job", "SELECT * FROM job_inputs WHERE job = ?", id)
        arguments = expanded(inputs["arguments"])
        best = self._store.value("SELECT plan FROM job_plans WHERE job = ?", id)
        if best and task == "solve" and not arguments.get("like") and arguments.get("iterations") is None:
            arguments["start"] = expanded(best)
        mailbox.put("instance", inputs["instance"])
        mailbox.put("arguments", compressed(json.dumps(arguments)))
        worker.begin(task, mailbox)
        return arguments.get("time_limit") or MOST_SECONDS

    def _hear(self, id: str, mailbox: Mailbox, plans: int, is_last: bool = False) -> int:
        """Keeps any plan after so many, and returns how many there now are."""
        if not (news := json.loads(mailbox.get("news") or "null")):
            return plans
        self._progress[id] = news["progress"]
        if (is_last or news["plans"] != plans) and (plan := mailbox.get("plan")):
            with self._store.transaction():
                self._store.run("INSERT OR REPLACE INTO job_plans VALUES (?, ?)", id, plan)
                self._store.run("UPDATE jobs SET plans = plans + 1 WHERE id = ?", id)
            return news["plans"]
        return plans

    def _after_a_death(self, id: str) -> None:
        with self._store.transaction():
            if (row := self.row(id))["is_stopping"]:
                self._end(id, "stopped")
            elif row["tries"] >= TRIES:
                self._end(id, "failed", [DIED])
            else:
                self._store.run("UPDATE jobs SET status = 'queued' WHERE id = ?", id)

    def _end(self, id: str, status: str, faults: Sequence[str] = (), result: Json | None = None) -> None:
        texts = map(json.dumps, (self._progress.get(id), faults, result))
        with self._store.transaction():
            changes = "status = ?, ended = ?, progress = ?, faults = ?, result = ?"
            self._store.run(f"UPDATE jobs SET {changes} WHERE id = ?", status, timestamp(), *texts, id)
            self._store.run("DELETE FROM job_inputs WHERE job = ?", id)
            if status != "failed":
                self.on_end(self.row(id))
            oldest = f"SELECT id FROM jobs WHERE NOT {ACTIVE} ORDER BY ended DESC, number DESC LIMIT -1 OFFSET ?"
            self._store.run(f"DELETE FROM jobs WHERE id IN ({oldest})", MOST_ENDED)
