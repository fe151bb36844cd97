"""Looking at a scenario, and changing it."""

import json
import sqlite3
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from fastapi import Path, Query
from pydantic import BaseModel, Field

from stowroute.errors import InputError
from stowroute.instances.breakdowns import is_at_the_roadside
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.records import Amount, Count, Flag, Id, Record
from stowroute.planning.edits.moves import Edit, GiveRoute, MarkLoaded, Put, Reverse, StartRoute, TakeOff
from stowroute.reports import changes
from stowroute.reports.details import name_of
from stowroute.reports.wording import counted
from stowroute.service.api import summaries
from stowroute.service.api.common import Moves, Name, Service, guarded
from stowroute.service.api.days import Renaming
from stowroute.service.api.jobs import Replanning, Search
from stowroute.service.api.plans import PlacesFound
from stowroute.service.api.state import Effect, State, state_of
from stowroute.service.api.summaries import Figures, Scenario
from stowroute.service.board import rules
from stowroute.service.board.scenarios import Step
from stowroute.service.jobs.queue import Job
from stowroute.service.parts import Parts

router = guarded("scenarios")

LARGEST = int(LARGEST_NUMBER)
Number = Annotated[int, Query(ge=1, le=LARGEST)]
Shown = Annotated[int | None, Query(ge=1, le=LARGEST, description="The route, from 1, whose scene is wanted")]
Source = Annotated[int | None, Query(ge=1, le=LARGEST, description="For a split order: the route whose part moves")]
Version = Annotated[int | None, Query(ge=1, le=LARGEST, description="It is a 409 unless this version is current")]


class Change(Record):
    version: Count
    """The scenario's, as its author saw it."""


class Tried(Change):
    preview: Flag = False
    """Whether only to show what it would do."""


class Moving(Tried):
    moves: Moves


class Ruling(Tried):
    customers: dict[str, rules.CustomerRules] = Field(default_factory=dict)
    """By id."""
    moved_stop: Amount | None = None
    """The price of a visit by another than the usual vehicle."""


class Solving(Search, Change):
    afresh: Flag = False
    """Whether to forget the plan that it has, and its loaded routes. Otherwise the search goes on from that."""
    like: Name | None = None
    """The id of a scenario of any day, whose customers should keep their vehicles. It starts afresh."""


class ScenarioReplanning(Replanning, Change):
    pass


class Copying(Record):
    name: Name | None = None


class Past(BaseModel):
    step: int
    label: str
    created: str
    figures: Figures


class Comparison(Effect):
    words: str


def _current(service: Parts, id: str, version: int | None = None) -> tuple[sqlite3.Row, Step]:
    row = service.scenarios.row(id, version)
    return row, service.scenarios.step(row["step"])


def _made(service: Parts, row: sqlite3.Row, old: Step, new: Step, route: int | None, preview: bool) -> State:
    service.drawings.of(new)  # first, so that nothing is kept that cannot be shown
    if not preview:
        row = service.scenarios.advance(row["id"], row["version"], new)
    return state_of(service, row, new, route, old)


@router.get("/scenarios/{id}")
def get_scenario(service: Service, id: str, route: Shown = None) -> State:
    """All that the board shows of it."""
    row, step = _current(service, id)
    state = state_of(service, row, step, route)
    service.drawings.rehearse(step)
    return state


@router.get("/scenarios/{id}/routes/{route}")
def get_scene(
    service: Service, id: str, route: Annotated[int, Path(ge=1, le=LARGEST)], version: Version = None
) -> dict[str, Any]:
    """The stops and the load of the route with this number, from 1."""
    return service.drawings.of(_current(service, id, version)[1]).scene(route)


@router.get("/scenarios/{id}/places")
def get_places(service: Service, id: str, customer: Id, source: Source = None, version: Version = None) -> PlacesFound:
    """The cheapest places for a customer, each with the move that puts it there."""
    _, step = _current(service, id, version)
    return PlacesFound.of(step.instance, step.plan, customer, source)


@router.post("/scenarios/{id}/edits")
def make_moves(service: Service, id: str, request: Moving, route: Shown = None) -> State:
    """One step of moves. Without `route`, the scene is that of the route that the last move ends on."""
    row, old = _current(service, id, request.version)
    if not request.moves:
        raise InputError("moves: is empty")
    new = service.scenarios.moved(old, _in_words(old, request.moves), request.moves)
    return _made(service, row, old, new, route or _route_after(request.moves[-1], old, new), request.preview)


@router.post("/scenarios/{id}/rules")
def set_rules(service: Service, id: str, request: Ruling, route: Shown = None) -> State:
    """The routes stay, and are judged and priced under the new rules. A replan then mends what they break."""
    row, old = _current(service, id, request.version)
    changed = rules.changed(
        old.rules,
        old.instance,
        request.customers,
        request.model_dump(include=request.model_fields_set & {"moved_stop"}),
    )
    label = f"Rules for {_whom(old, list(request.customers))}" if request.customers else "Price of a moved stop"
    return _made(service, row, old, service.scenarios.edited(old, label, [], rules=changed), route, request.preview)


@router.post("/scenarios/{id}/refresh")
def take_new_orders(service: Service, id: str, request: Tried, route: Shown = None) -> State:
    """Takes up the day's latest export without a replan: cancelled orders come off, and new ones are unplanned."""
    row, old = _current(service, id, request.version)
    orders = service.days.row(row["day"])["orders"]
    known = {customer.id for customer in service.days.instance(orders, {}).customers}
    names = (stop.customer for own in old.plan.routes for stop in own.stops if stop.customer not in known)
    gone = dict.fromkeys(name for name in names if not is_at_the_roadside(old.plan, name))
    try:
        new = service.scenarios.edited(old, "New orders taken up", [TakeOff(customer=name) for name in gone], orders)
        service.drawings.of(new)
    except InputError as error:
        raise InputError("the routes do not suit the new orders; replan", *error.faults) from None
    return _made(service, row, old, new, route, request.preview)


@router.post("/scenarios/{id}/undo")
def undo(service: Service, id: str, request: Change, route: Shown = None) -> State:
    """Goes back by one step, whether that was an edit, a rule or a job."""
    return _travelled(service, id, request.version, route, -1)


@router.post("/scenarios/{id}/redo")
def redo(service: Service, id: str, request: Change, route: Shown = None) -> State:
    return _travelled(service, id, request.version, route, 1)


def _travelled(service: Parts, id: str, version: int, route: int | None, by: Literal[-1, 1]) -> State:
    _, old = _current(service, id, version)
    row = service.scenarios.travel(id, version, by)
    return state_of(service, row, service.scenarios.step(row["step"]), route, old)


@router.post("/scenarios/{id}/solve", status_code=202)
def solve_scenario(service: Service, id: str, request: Solving) -> Job:
    """A job for the day's latest orders. Its plan becomes the next step, even if it is stopped."""
    row, step = _current(service, id, request.version)
    arguments = request.model_dump(include=set(Search.model_fields))
    if request.like:
        return service.runs.begin(row, "solve", arguments | {"like": _current(service, request.like)[1].plan})
    if request.afresh or not step.plan.routes:
        return service.runs.begin(row, "solve", arguments)
    if step.orders == service.days.row(row["day"])["orders"]:
        return service.runs.begin(row, "solve", arguments | {"start": step.plan})
    return service.runs.begin(
        row, "replan", arguments | {"plan": step.plan, "free": True}
    )  # a start knows no cancelling


@router.post("/scenarios/{id}/replan", status_code=202)
def replan_scenario(service: Service, id: str, request: ScenarioReplanning) -> Job:
    """Likewise, changing as little as pays."""
    row, step = _current(service, id, request.version)
    return service.runs.begin(row, "replan", request.model_dump(exclude={"version"}) | {"plan": step.plan})


@router.get("/jobs/{id}/state")
def get_best_so_far(service: Service, id: str, route: Shown = None) -> State:
    """The best plan so far of a scenario's job, as the board shows it."""
    step = service.runs.best_so_far(id)
    return state_of(service, service.scenarios.row(service.jobs.row(id)["scenario"]), step, route)


@router.get("/scenarios/{id}/history")
def get_history(service: Service, id: str) -> list[Past]:
    """Its steps, the first first. Those after the current one have been undone."""
    steps = service.scenarios.history(service.scenarios.row(id)["id"])
    return [Past(step=s["id"], label=s["label"], created=s["created"], figures=json.loads(s["figures"])) for s in steps]


@router.get("/scenarios/{id}/comparison")
def compare_plans(service: Service, id: str, since: Number) -> Comparison:
    """How its plan differs from that of a `step` of any of the day's scenarios."""
    row, new = _current(service, id)
    old = service.scenarios.step_of_day(row["day"], since)
    return Comparison(**dict(Effect.between(old, new)), words=changes.since(new.instance, old.plan, new.plan))


@router.post("/scenarios/{id}/copy", status_code=201)
def copy_scenario(service: Service, id: str, request: Copying) -> Scenario:
    """With its plan and rules, but not its history or its drivers' links."""
    row, step = _current(service, id)
    copy = service.scenarios.add(row["day"], request.name or f"{row['name']} (copy)", step)
    return summaries.of_scenario(service, copy)


@router.patch("/scenarios/{id}")
def rename_scenario(service: Service, id: str, request: Renaming) -> Scenario:
    service.scenarios.rename(id, request.name)
    return summaries.of_scenario(service, service.scenarios.row(id))


@router.delete("/scenarios/{id}", status_code=204)
def delete_scenario(service: Service, id: str, version: Number) -> None:
    service.scenarios.delete(id, version)
    service.runs.abandon(id)


def _route_after(move: Edit, old: Step, new: Step) -> int | None:
    """Its number may have changed, if a route before it was emptied."""
    if isinstance(move, Put | StartRoute):
        name = move.customer
    elif isinstance(move, TakeOff) or move.route > len(old.plan.routes):
        return None
    else:
        name = old.plan.routes[move.route - 1].stops[0].customer
    numbers = [n for n, route in enumerate(new.plan.routes, 1) if any(stop.customer == name for stop in route.stops)]
    return number if (number := getattr(move, "route", None)) in numbers else next(reversed(numbers), None)


def _whom(step: Step, ids: Sequence[str]) -> str:
    named = (name_of(customer) for customer in step.instance.customers if customer.id == ids[0])
    return next(named, ids[0]) if len(ids) == 1 else counted(len(ids), "customer")


def _in_words(step: Step, moves: Sequence[Edit]) -> str:
    if len(moves) > 1:
        return counted(len(moves), "move")
    match move := moves[0]:
        case Put():
            return f"{_whom(step, [move.customer])} put on route {move.route}"
        case TakeOff():
            return f"{_whom(step, [move.customer])} taken off"
        case StartRoute():
            return f"{_whom(step, [move.customer])} put on a new route"
        case GiveRoute():
            return f"Route {move.route} given to {move.vehicle}"
        case Reverse():
            return f"Route {move.route} reversed"
        case MarkLoaded():
            return f"Route {move.route} marked as {'loaded' if move.loaded else 'not loaded'}"
