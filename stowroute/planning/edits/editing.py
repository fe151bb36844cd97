"""Applying a planner's moves."""

from collections.abc import Sequence

from stowroute.errors import InputError
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.planning.edits.finishing import Memory, finished
from stowroute.planning.edits.insertion import insertion
from stowroute.planning.edits.moves import Edit, EditResult, GiveRoute, MarkLoaded, Put, Reverse, StartRoute, TakeOff
from stowroute.planning.edits.roster import Roster


def edited(instance: Instance, plan: Plan, moves: Sequence[Edit], memory: Memory | None = None) -> EditResult:
    roster, memory = Roster(instance, plan), memory or Memory(instance)
    for number, move in enumerate(moves, 1):
        try:
            _apply(roster, move, memory)
        except InputError as error:
            raise InputError(*(f"move {number}: {fault}" for fault in error.faults)) from None
    return finished(roster, memory)


def _apply(roster: Roster, move: Edit, memory: Memory) -> None:
    match move:
        case Put():
            _put(roster, move, memory)
        case TakeOff():
            if not (carriers := roster.carriers(move.customer)):
                roster.ensure_known(move.customer)
            roster.remove(move.customer, carriers)
            roster.lift_its_chain(move.customer, None)
        case StartRoute():
            visit = roster.lift(move.customer, roster.source_of(move.customer, move.source), None)
            roster.lift_its_chain(move.customer, None)
            sheet = roster.new_sheet(roster.vehicle(move.vehicle, [visit]), move.trip)
            insertion(roster, sheet, visit, memory.stowings).make(0)
        case GiveRoute():
            roster.touch(sheet := roster.sheet(move.route))
            sheet.vehicle.trips.remove(sheet)  # so that its own vehicle counts as free
            roster.hand_over(sheet, roster.vehicle(move.vehicle, sheet.visits), move.trip)
        case Reverse():
            roster.touch(sheet := roster.sheet(move.route), keeps_its_load=True)
            sheet.visits[sheet.passed :] = sheet.visits[sheet.passed :][::-1]
        case MarkLoaded():
            if (sheet := roster.sheet(move.route)).has_left and not move.loaded:
                raise InputError(f"{roster.why_settled(sheet)}, and so stays loaded")
            sheet.loaded = move.loaded


def _put(roster: Roster, move: Put, memory: Memory) -> None:
    sheet = roster.sheet(move.route)
    source = roster.source_of(move.customer, move.source, sheet)
    roster.touch(sheet, keeps_its_load=source is sheet or roster.is_collection(move.customer))
    visit = roster.lift(move.customer, source, sheet)
    roster.lift_its_chain(move.customer, sheet)
    if roster.is_out(sheet.vehicle):
        raise InputError(f"{sheet.vehicle.name} is off the road")
    first, last = sheet.passed + 1, len(sheet.visits) + 1
    if move.position and not first <= move.position <= last:
        raise InputError(f"position: should be from {first} to {last} on route {move.route}, not {move.position}")
    own = insertion(roster, sheet, visit, memory.stowings)
    own.make(move.position - 1 if move.position else own.best())
