"""Solving and replanning a scenario: a job whose plan becomes its next step."""

import json
import sqlite3

from stowroute.instances.plan import Plan
from stowroute.service.board.days import Days
from stowroute.service.board.recent import Recent
from stowroute.service.board.scenarios import Scenarios, Step
from stowroute.service.board.vehicles import identities
from stowroute.service.documents import Json, expanded
from stowroute.service.jobs.queue import Job, Jobs
from stowroute.service.refusals import Refusal
from stowroute.service.store import Store

LABELS = {"solve": "Solved", "replan": "Replanned"}


class Runs:
    def __init__(self, store: Store, days: Days, scenarios: Scenarios, jobs: Jobs) -> None:
        self._store, self._days, self._scenarios, self._jobs = store, days, scenarios, jobs
        self._best = Recent[Step](4)
        jobs.on_end = self._hand_in

    def begin(self, scenario: sqlite3.Row, task: str, arguments: Json) -> Job:
        """For the day's latest orders, under the scenario's rules. An argument may be a `Plan`."""
        self._jobs.ensure_room()
        orders, rules = self._days.row(scenario["day"])["orders"], self._scenarios.step(scenario["step"]).rules
        plans = {name: v.model_dump(mode="json", exclude_none=True) for name, v in arguments.items() if type(v) is Plan}
        basis = {"version": scenario["version"], "orders": orders, "rules": rules}
        return self._jobs.submit(task, self._days.instance(orders, rules), arguments | plans, scenario["id"], basis)

    def best_so_far(self, id: str) -> Step:
        if not (job := self._jobs.row(id))["scenario"]:
            raise Refusal(404, "the job is not one of the board's")
        return self._best.get((id, job["plans"]), lambda: self._step_of(job))

    def abandon(self, scenario: str) -> None:
        if job := self._jobs.active_for(scenario):
            self._jobs.ask_to_stop(job)

    def _step_of(self, job: sqlite3.Row) -> Step:
        basis, plan = json.loads(job["basis"]), Plan(**expanded(self._jobs.plan(job["id"])))
        old = self._scenarios.step(self._scenarios.row(job["scenario"])["step"])
        label = LABELS[job["task"]] + ", and stopped early" * (job["status"] == "stopped")
        instance, vehicles = (
            self._days.instance(basis["orders"], basis["rules"]),
            identities(plan, old.plan, old.vehicles),
        )
        return Step(label, basis["orders"], basis["rules"], instance, plan, (), vehicles)

    def _hand_in(self, job: sqlite3.Row) -> None:
        """A scenario that was changed while the job ran stays as it is, and the plan becomes a new one beside it."""
        found = self._store.rows("SELECT * FROM scenarios WHERE id = ?", job["scenario"])
        if not (found and job["plans"]):
            return
        scenario, step = found[0], self._step_of(job)
        if scenario["version"] == json.loads(job["basis"])["version"]:
            self._scenarios.advance(scenario["id"], scenario["version"], step)
        else:
            name = f"{scenario['name']} ({LABELS[job['task']].lower()})"
            beside = self._scenarios.add(scenario["day"], name, step, is_limited=False)
            self._store.run("UPDATE jobs SET scenario = ? WHERE id = ?", beside["id"], job["id"])
