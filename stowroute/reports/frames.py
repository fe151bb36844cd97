"""A plan as pandas tables. Numbers are in the instance's units, and routes, trips, stops and lines count from 1."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.reports.box_steps import pose_of
from stowroute.reports.costs import PARTS
from stowroute.reports.details import OF_A_LINE, OF_A_PLACE, as_columns, details_of
from stowroute.reports.tours import Day, Tour

if TYPE_CHECKING:
    from pandas import DataFrame

Row = tuple[dict[str, Any], Mapping[str, str]]  # our own columns, and the details

WHOLE, REAL, TEXT = "Int64", "float64", "string"
_TRIP = dict.fromkeys(("route", "vehicle", "trip"), WHOLE)
STOPS = (
    {"customer": TEXT, "status": TEXT, **_TRIP, "stop": WHOLE}
    | dict.fromkeys(("arrival", "start", "departure", "lateness", "weight", "lat", "lon", "x", "y"), REAL)
    | {"reason": TEXT}
)
ROUTES = (
    _TRIP
    | dict.fromkeys(("vehicle_type", "origin", "destination"), TEXT)
    | dict.fromkeys(("stops", "pallets", "boxes"), WHOLE)
    | dict.fromkeys(("departure", "arrival", "break_time", "distance", "weight", "weight_used", "room_used"), REAL)
)
COSTS = dict.fromkeys((*(f"{part}_cost" for part in PARTS), "cost"), REAL)
_LOAD = {"route": WHOLE, "stop": WHOLE, "customer": TEXT}
_LINE = {"line": WHOLE, "count": WHOLE, "weight": REAL}
_ON_THE_FLOOR = dict.fromkeys(("x", "y", "length", "width"), REAL)
LEFT = {"customer": TEXT, "kind": TEXT} | _LINE
LOADS = {
    "weight": _LOAD | {"weight": REAL, "volume": REAL},
    "pallets": _LOAD | {"pallet": WHOLE, "product": TEXT} | _LINE | {"volume": REAL} | _ON_THE_FLOOR,
    "boxes": _LOAD | {"step": WHOLE, "type": TEXT, "pose": TEXT} | _LINE | _ON_THE_FLOOR | {"z": REAL, "height": REAL},
}


@dataclass(frozen=True, eq=False)
class Frames:
    """A plan as DataFrames. Each has the details of its rows as further columns."""

    stops: "DataFrame"
    """A row for each visit, and then for each customer whose `status` is `unserved` or `skipped`."""
    routes: "DataFrame"
    """A row for each route."""
    loads: "DataFrame"
    """A row for each box, for each order line on each pallet or, on a day with neither, for each stop."""
    left: "DataFrame | None" = None
    """For a plan from `pack`: a row for each order line of which something is left."""


def to_frames(instance: Instance, plan: Plan) -> Frames:
    """The plan's stops, routes and loads as pandas DataFrames. Times are numbers, in the instance's unit."""
    try:
        import pandas
    except ImportError:
        raise ImportError("DataFrames need pandas, which is not installed: pip install pandas") from None

    def frame(types: dict[str, str], rows: list[Row], first: tuple[str, ...]) -> "DataFrame":
        headers, texts = as_columns((details for _, details in rows), first, types)
        cells = [[*map(own.get, types), *more] for (own, _), more in zip(rows, texts, strict=True)]
        return pandas.DataFrame(cells, columns=[*types, *headers]).astype(types | dict.fromkeys(headers, TEXT))

    day = Day(instance, plan)
    collected = {"collected_weight": REAL} if day.has_collections else {}
    named = {"vehicle_name": TEXT} if day.has_names else {}
    sent = {"transfer_to": TEXT, "received_weight": REAL, "weight_aboard": REAL} if day.has_transfers else {}
    heaviest = {"most_aboard": REAL} if day.has_transfers else {}
    loads = LOADS[instance.cargo] | ({"level": WHOLE} if day.has_stacks else {})
    loads |= LOADS["boxes"] if instance.has_loose_boxes else {}
    loads |= {"collected": "boolean"} if day.has_collections else {}
    loads |= {"to_stop": WHOLE} if day.has_transfers else {}
    return Frames(
        stops=frame(STOPS | collected | sent | named | {"saving": REAL}, list(_stops(day)), OF_A_PLACE),
        routes=frame(ROUTES | collected | heaviest | named | COSTS, list(map(_route, day.tours)), ("driver",)),
        loads=frame(loads, [row for tour in day.tours for row in (*_load(tour), *_collected(tour))], OF_A_LINE),
        left=frame(LEFT, _left(day), OF_A_LINE) if day.is_packed else None,
    )


def _trip(tour: Tour) -> dict[str, Any]:
    return {"route": tour.number, "vehicle": tour.vehicle_number, "trip": tour.turn + 1, "vehicle_name": tour.name}


def _stops(day: Day) -> Iterator[Row]:
    def row(name: str, **own: Any) -> Row:
        customer = day.customer(name)
        position = {axis: getattr(customer, axis) for axis in ("lat", "lon", "x", "y")}
        return {"customer": name} | position | own, details_of(customer)

    for tour in day.tours:
        for at, stop in enumerate(tour.route.stops):
            times = {} if day.is_packed else dict(zip(("arrival", "start", "departure"), tour.times[at], strict=True))
            facts: dict[str, Any] = {"stop": at + 1, "lateness": stop.lateness or 0, "weight": tour.weight_at(at)}
            facts["collected_weight"] = tour.collected_at(at)
            facts["saving"] = day.ledger.savings[tour.number - 1][at]
            facts |= tour.transfer_facts(at) if day.has_transfers else {}
            status = "invalid" if day.faults else tour.kind_of_stop(at) or "planned"
            yield row(stop.customer, status=status, **_trip(tour), **times, **facts)
    for entry in day.plan.unserved:
        if entry.customer in day.rows:
            yield row(entry.customer, status="unserved", reason=entry.reason)
    for customer in day.skipped:
        yield row(customer.id, status="skipped")


def _route(tour: Tour) -> Row:
    route = tour.route
    own = _trip(tour) | {
        "vehicle_type": route.vehicle_type,
        "origin": tour.origin.id,
        "destination": tour.destination and tour.destination.id,
        "stops": len(route.stops),
        "pallets": len(route.pallets or ()),
        "boxes": len(route.boxes or ()),
        "departure": tour.leaves,
        "arrival": tour.returns,
        "break_time": sum(halt.end - halt.start for halt in tour.halts if halt.activity == "break"),
        "distance": route.distance,
        "weight": tour.weight,
        "weight_used": tour.weight_used,
        "room_used": tour.room_used,
        "collected_weight": tour.collected,
        "most_aboard": tour.heaviest,
    }
    cost = tour.day.ledger.routes[tour.number - 1]
    own |= dict(zip(COSTS, (*astuple(cost), cost.total), strict=True))
    if tour.day.is_packed:
        own |= dict.fromkeys(("origin", "destination", "departure", "arrival"))
    return own, tour.details


def _left(day: Day) -> list[Row]:
    return [
        (
            {"customer": name, "kind": it.kind, "line": _from_one(it.line), "count": it.number, "weight": it.weight}
            | {"reason": reason},
            it.details,
        )
        for name, it, reason in day.left
    ]


def _from_one(line: int | None) -> int | None:
    return None if line is None else line + 1


def _piece(tour: Tour, collected: bool, at: int, line: int | None, /, **own: Any) -> dict[str, Any]:
    whose = {"route": tour.number, "stop": at + 1, "customer": tour.customers[at].id, "collected": collected}
    return own | whose | {"line": _from_one(line)} | ({"level": own["level"] or 0} if "level" in own else {})


def _collected(tour: Tour) -> Iterator[Row]:
    for at, pickup in tour.pickups.items():
        row = partial(_piece, tour, True, to_stop=_from_one(pickup.off))
        for pallet, item in zip(pickup.pallets, pickup.on_pallets, strict=True):
            measures = {"count": 1, "weight": item.weight, "volume": item.volume}
            yield row(at, item.line, **dict(pallet), pallet=pallet.id, **measures), item.details
        for box in pickup.boxes:
            item, pose = pickup.item_of(box), pose_of(box, tour.day.box_types[box.type])
            yield row(at, item.line, **dict(box), pose=pose, count=1, weight=item.weight), item.details
        if pickup.loose or pickup.volume:
            yield row(at, None, weight=pickup.loose, volume=pickup.volume), {}


def _load(tour: Tour) -> Iterator[Row]:
    row = partial(_piece, tour, False)
    if tour.day.instance.cargo == "weight":
        for at in filter(tour.delivers_at, range(len(tour.customers))):
            yield row(at, None, weight=tour.weight_at(at), volume=tour.volume_at(at)), {}
    for pallet in tour.pallets:
        for item in tour.items_on(pallet):
            measures = {"count": item.number, "weight": item.weight, "volume": item.volume}
            yield row(item.stop, item.line, **dict(pallet), pallet=pallet.id, **measures), item.details
    for number, (positions, item, pose, _) in enumerate(tour.steps, 1):
        facts = {"step": number, "pose": pose, "count": 1, "weight": item.weight / item.number}
        for position in positions:
            yield row(item.stop, item.line, **dict(tour.boxes[position]), **facts), item.details
