"""A day's scenarios. Each is a line of steps, one of which is current; undo and redo move along it.

A scenario's `version` grows with every change, an undo too. A change names the version that its author saw, and is
refused if there has been another since.
"""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from stowroute import api
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.planning.edits.moves import Edit
from stowroute.service.board.days import Days
from stowroute.service.board.recent import Recent
from stowroute.service.board.vehicles import identities
from stowroute.service.documents import Json, compressed, expanded
from stowroute.service.limits import LONGEST_NAME, MOST_SCENARIOS, MOST_STEPS
from stowroute.service.refusals import Refusal, ensure_current
from stowroute.service.store import Store, new_id, timestamp
from stowroute.validators.violation import Violation

WARM_STEPS, WARM_TRIES = 16, 4
NO_ROUTES = Plan(status="incomplete", cost=0.0, distance=0.0, vehicles=0, routes=())


@dataclass(frozen=True, eq=False)
class Step:
    """A plan that the validator has judged, with all that it is a plan for."""

    label: str
    orders: int  # which of the day's exports
    rules: Json
    instance: Instance
    plan: Plan
    violations: Sequence[Violation]
    vehicles: Sequence[str]  # the identity of each route's

    @property
    def figures(self) -> Json:
        plan = self.plan
        totals = {name: getattr(plan, name) for name in ("status", "cost", "distance", "vehicles")}
        return totals | {"routes": len(plan.routes), "unserved": len(plan.unserved), "violations": len(self.violations)}


def unplanned(instance: Instance) -> Step:
    """For orders that are not yet kept."""
    result = api.edit(instance, NO_ROUTES, [])
    return Step("Orders read", 0, {}, instance, result.plan, result.violations, ())


class Scenarios:
    def __init__(self, store: Store, days: Days) -> None:
        self._store, self._days, self._steps = store, days, Recent[Step](WARM_STEPS)
        self._tried = Recent[Step](WARM_TRIES)

    # Reading

    def row(self, id: str, version: int | None = None) -> sqlite3.Row:
        row = self._store.one("scenario", "SELECT * FROM scenarios WHERE id = ?", id)
        if version is not None:
            ensure_current("the scenario", version, row["version"])
        return row

    def of_day(self, day: str) -> list[sqlite3.Row]:
        return self._store.rows("SELECT * FROM scenarios WHERE day = ? ORDER BY rowid", day)

    def history(self, id: str) -> list[sqlite3.Row]:
        return self._store.rows(
            "SELECT id, label, created, orders, figures FROM steps WHERE scenario = ? ORDER BY id", id
        )

    def step(self, id: int) -> Step:
        return self._steps.get(id, lambda: self._read(id))

    def step_of_day(self, day: str, id: int) -> Step:
        query = "SELECT steps.id FROM steps JOIN scenarios ON scenario = scenarios.id WHERE steps.id = ? AND day = ?"
        return self.step(self._store.one("step in this day", query, id, day)[0])

    def _read(self, id: int) -> Step:
        row = self._store.one("step", "SELECT * FROM steps WHERE id = ?", id)
        rules, vehicles, violations = (json.loads(row[name]) for name in ("rules", "vehicles", "violations"))
        instance, plan = self._days.instance(row["orders"], rules), Plan(**expanded(row["plan"]))
        return Step(row["label"], row["orders"], rules, instance, plan, [Violation(**v) for v in violations], vehicles)

    # Making a step, which changes nothing yet

    def edited(
        self, step: Step, label: str, moves: Sequence[Edit], orders: int | None = None, rules: Json | None = None
    ) -> Step:
        """With these moves; and for other orders or under other rules, if any are given."""
        orders, rules = orders or step.orders, step.rules if rules is None else rules
        instance = step.instance if (orders, rules) == (step.orders, step.rules) else self._days.instance(orders, rules)
        result = api.edit(instance, step.plan, moves)
        vehicles = identities(result.plan, step.plan, step.vehicles, moves)
        return Step(label, orders, rules, instance, result.plan, result.violations, vehicles)

    def moved(self, step: Step, label: str, moves: Sequence[Edit]) -> Step:
        """A drop on the board follows its own preview, so it gets that step, at once and just as it was shown."""
        key = (step, *(move.model_dump_json() for move in moves))
        return self._tried.get(key, lambda: self.edited(step, label, moves))

    # Changing

    def add(self, day: str, name: str, step: Step, is_limited: bool = True) -> sqlite3.Row:
        with self._store.transaction():
            if len(self.of_day(self._days.row(day)["id"])) >= MOST_SCENARIOS and is_limited:
                raise Refusal(409, f"the day has {MOST_SCENARIOS} scenarios, which is the limit; delete some")
            self._store.insert("scenarios", id=(id := new_id()), day=day, name=name[:LONGEST_NAME], version=0, step=0)
            return self.advance(id, 0, step)

    def advance(self, id: str, version: int, step: Step) -> sqlite3.Row:
        """Whatever had been undone can then no longer be redone."""
        texts: Json = {"figures": step.figures, "rules": step.rules, "vehicles": step.vehicles}
        texts["violations"] = list(map(asdict, step.violations))
        columns: Json = {name: json.dumps(value, default=float) for name, value in texts.items()}
        columns |= {"plan": compressed(step.plan.model_dump_json(exclude_none=True)), "orders": step.orders}
        with self._store.transaction():
            self._store.run("DELETE FROM steps WHERE scenario = ? AND id > ?", id, self.row(id, version)["step"])
            number = self._store.insert("steps", scenario=id, label=step.label, created=timestamp(), **columns)
            oldest = "SELECT id FROM steps WHERE scenario = ? ORDER BY id DESC LIMIT -1 OFFSET ?"
            self._store.run(f"DELETE FROM steps WHERE id IN ({oldest})", id, MOST_STEPS)
            self._steps.put(number, step)
            return self._go_to(id, number)

    def travel(self, id: str, version: int, by: int) -> sqlite3.Row:
        """Back by one step, or on by one."""
        with self._store.transaction():
            current, steps = self.row(id, version)["step"], [row["id"] for row in self.history(id)]
            if not 0 <= (at := steps.index(current) + by) < len(steps):
                raise Refusal(409, f"there is nothing to {'undo' if by < 0 else 'redo'}", version=version)
            return self._go_to(id, steps[at])

    def _go_to(self, id: str, step: int) -> sqlite3.Row:
        self._store.run("UPDATE scenarios SET step = ?, version = version + 1 WHERE id = ?", step, id)
        return self.row(id)

    def rename(self, id: str, name: str) -> None:
        self._store.run("UPDATE scenarios SET name = ? WHERE id = ?", name, id)

    def delete(self, id: str, version: int) -> None:
        with self._store.transaction():
            if len(self.of_day(self.row(id, version)["day"])) == 1:
                raise Refusal(409, "it is the day's only scenario; delete the day")
            self._store.run("DELETE FROM scenarios WHERE id = ?", id)
