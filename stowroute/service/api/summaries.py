"""Days and scenarios in a few figures, for lists. No plan is read for them."""

import json
import sqlite3

from pydantic import BaseModel

from stowroute.instances.plan import Status
from stowroute.service.parts import Parts


class Figures(BaseModel):
    status: Status
    cost: float
    distance: float
    vehicles: int
    routes: int
    unserved: int
    violations: int


class Scenario(BaseModel, use_attribute_docstrings=True):
    id: str
    day: str
    name: str
    version: int
    """To be sent with each change. It grows with every one, an undo too."""
    step: int
    """The id of its current plan, for `since`, `like` and comparisons."""
    figures: Figures
    undo: str | None
    """What an undo would take back."""
    redo: str | None
    has_new_orders: bool
    """Whether the day has a later export than the one that this plan is for."""
    job: str | None
    """The job that is planning it."""


class BoardDay(BaseModel, use_attribute_docstrings=True):
    id: str
    name: str
    created: str
    version: int
    """How many exports it has had. To be sent with the next."""
    file: str
    customers: int
    cargo: str
    scenarios: list[Scenario]


def of_scenario(service: Parts, row: sqlite3.Row) -> Scenario:
    with service.store.transaction():
        history = service.scenarios.history(row["id"])
        orders, job = service.days.row(row["day"])["orders"], service.jobs.active_for(row["id"])
    before, after = ([own for own in history if side * own["id"] > side * row["step"]] for side in (-1, 1))
    if not (step := next((own for own in history if own["id"] == row["step"]), None)):
        return of_scenario(service, service.scenarios.row(row["id"]))  # it has just been undone, and replaced
    return Scenario(
        **row,
        figures=json.loads(step["figures"]),
        undo=step["label"] if before else None,
        redo=after[0]["label"] if after else None,
        has_new_orders=step["orders"] != orders,
        job=job,
    )


def of_day(service: Parts, row: sqlite3.Row) -> BoardDay:
    with service.store.transaction():
        return BoardDay(**row, scenarios=[of_scenario(service, own) for own in service.scenarios.of_day(row["id"])])
