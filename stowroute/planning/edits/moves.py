"""The moves that a planner can make, and what `edit` and `places` return.

Routes and positions count from 1. Through a list of moves each route keeps its number, and a new one takes the next.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args, overload

from pydantic import Field

from stowroute.errors import InputError
from stowroute.instances.faults import suggestion
from stowroute.instances.plan import Plan
from stowroute.instances.records import Count, Flag, Id, Record
from stowroute.validators.violation import Violation

MOST_MOVES = 10_000

Ordinal = Annotated[Count, Field(ge=1)]


class Put(Record):
    """Puts a customer on a route, and takes it off the one that it was on."""

    move: Literal["put"] = "put"
    """The kind of move."""
    customer: Id
    """The customer's id."""
    route: Ordinal
    """The route's number."""
    position: Ordinal | None = None
    """Which stop of the route it becomes. Default: the best."""
    source: Ordinal | None = None
    """For a split order: the route whose part moves."""


class TakeOff(Record):
    """Leaves a customer unserved, or skipped if it has a `skip_cost`."""

    move: Literal["take_off"] = "take_off"
    """The kind of move."""
    customer: Id
    """The customer's id."""


class StartRoute(Record):
    """Starts a route with one customer. On a vehicle that has routes already, it is a further trip."""

    move: Literal["start_route"] = "start_route"
    """The kind of move."""
    customer: Id
    """The customer's id."""
    vehicle: Id
    """A vehicle's name or number, or the id of a type for a free vehicle of it."""
    trip: Ordinal | None = None
    """Which of the vehicle's trips it becomes. Default: the last."""
    source: Ordinal | None = None
    """For a split order: the route whose part moves."""


class GiveRoute(Record):
    """Gives a route to another vehicle, or makes it another of its own vehicle's trips."""

    move: Literal["give_route"] = "give_route"
    """The kind of move."""
    route: Ordinal
    """The route's number."""
    vehicle: Id
    """A vehicle's name or number, or the id of a type for a free vehicle of it."""
    trip: Ordinal | None = None
    """Which of the vehicle's trips it becomes. Default: by the time at which it left before."""


class Reverse(Record):
    """Reverses the order of a route's stops; on the road, of those that are still to come."""

    move: Literal["reverse"] = "reverse"
    """The kind of move."""
    route: Ordinal
    """The route's number."""


class MarkLoaded(Record):
    """Marks a route as loaded, so that no edit or replan changes it, or takes the mark away."""

    move: Literal["mark_loaded"] = "mark_loaded"
    """The kind of move."""
    route: Ordinal
    """The route's number."""
    loaded: Flag = True
    """False takes the mark away."""


Edit = Put | TakeOff | StartRoute | GiveRoute | Reverse | MarkLoaded
Edits = Iterable[Edit | Mapping[str, Any]]
KINDS = {kind.model_fields["move"].default: kind for kind in get_args(Edit)}


def as_moves(moves: object) -> list[Edit]:
    """From records or plain dicts: a list of them, or a single one."""
    moves = [moves] if isinstance(moves, Record | Mapping) else moves
    if isinstance(moves, str | bytes) or not isinstance(moves, Iterable):
        raise InputError(f"moves: should be a list of moves, not {moves!r:.60}")
    listed: list[Edit] = []
    for number, move in enumerate(moves, 1):
        if number > MOST_MOVES:
            raise InputError(f"moves: there are over {MOST_MOVES:,}, which is the limit")
        try:
            listed.append(move if isinstance(move, Edit) else _from_fields(move))
        except InputError as error:
            raise InputError(*(f"move {number}: {fault}" for fault in error.faults)) from None
    return listed


def _from_fields(fields: object) -> Edit:
    if not isinstance(fields, Mapping):
        raise InputError(f"should be an object with named fields, not {fields!r:.60}")
    if not isinstance(name := fields.get("move"), str) or name not in KINDS:
        raise InputError(f"move: should be one of {', '.join(KINDS)}, not {name!r:.40}{suggestion(str(name), KINDS)}")
    move: Edit = KINDS[name](**{str(field): value for field, value in fields.items()})
    return move


@dataclass(frozen=True)
class EditResult:
    """What `edit` returns."""

    plan: Plan
    """The edited plan. Its status is `invalid` if it breaks a rule."""
    violations: tuple[Violation, ...]
    """Every rule that it breaks, as `check` gives them."""

    @property
    def valid(self) -> bool:
        """Whether the validator has passed all of the plan."""
        return not self.violations


@dataclass(frozen=True)
class Slot:
    """A place for a customer, where the route loads and keeps every rule."""

    route: int
    """The route's number. For a new route it is one more than the plan has."""
    position: int
    """Which stop of the route the customer becomes."""
    cost: float
    """What the plan would cost more than it does. It is negative for a saving."""
    move: Put | StartRoute
    """The move that puts the customer there."""


@dataclass(frozen=True)
class RuledOut:
    """A near route that has no place for the customer."""

    route: int
    """The route's number."""
    reason: str
    """What rules it out, in words."""


@dataclass(frozen=True)
class Places(Sequence[Slot]):
    """What `places` returns: a sequence of its `slots`."""

    slots: tuple[Slot, ...]
    """The cheapest first."""
    ruled_out: tuple[RuledOut, ...]
    """The nearest first."""

    @overload
    def __getitem__(self, index: int) -> Slot: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Slot]: ...
    def __getitem__(self, index: int | slice) -> Slot | Sequence[Slot]:
        return self.slots[index]

    def __len__(self) -> int:
        return len(self.slots)
