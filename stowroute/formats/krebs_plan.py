"""The plan text format of Krebs, Ehmke and Koch (2021). It names box types by number, so it needs the instance."""

import re
from collections.abc import Iterator
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.presets import preset_of
from stowroute.formats.rows import Keys, Row, rows_of
from stowroute.instances.instance import BoxType, Instance, VehicleType
from stowroute.instances.loading_order import in_loading_order
from stowroute.instances.plan import Box, Plan
from stowroute.instances.records import TOLERANCE, figure

COLUMNS = (
    *("CustId", "Id", "TypeId", "Rotated", "x", "y", "z"),
    *("Length", "Width", "Height", "mass", "Fragility", "LoadBearingStrength"),
)
RULE = "-" * 115
# A plan with these has more to say than the order of each tour's stops.
TIMETABLED = ("shift", "max_duration", "time_cost", "overtime_cost", "max_trips", "breaks", "rest")


def recognises(text: str) -> bool:
    return "number_of_used_vehicles" in text[:2000].lower()


def parse(text: str, instance: Instance) -> dict[str, Any]:
    ensure_suitable(instance)
    parts: list[list[Row]] = [[]]
    for row in rows_of(text):
        if row.words[0].lower().startswith("tour_id"):
            parts.append([])
        if row.words[0].strip("-"):
            parts[-1].append(row)
    head, vehicle = Keys(parts[0], "the file's head"), instance.vehicle_types[0]
    head.expect_count("Number_of_used_Vehicles", len(parts) - 1, "tours")
    routes, distance = [_route(rows, instance) for rows in parts[1:]], head.number("Total_Travel_Distance")
    cost = vehicle.fixed_cost * len(routes) + vehicle.distance_cost * distance
    return {"status": "feasible", "cost": cost, "distance": distance, "vehicles": len(routes), "routes": routes}


def ensure_suitable(instance: Instance) -> None:
    """The format numbers customers and box types by their position, and has one kind of vehicle."""
    if instance.cargo != "boxes" or len(instance.vehicle_types) > 1:
        raise InputError("the plan format of Krebs et al. holds only boxes, on one vehicle type")
    if instance.rules.split != "never":
        raise InputError("rules.split: the plan format of Krebs et al. cannot hold a split order")
    if beyond := next(_beyond_the_format(instance), None):
        raise InputError(f"{beyond[0]}: the plan format of Krebs et al. cannot hold {beyond[1]}")


def _beyond_the_format(instance: Instance) -> Iterator[tuple[str, str]]:
    """Each field whose plans the format cannot hold, and what it lacks."""
    timetable = "a timetable, with its departures, trips and breaks"
    if len(instance.all_depots) > 1:
        yield "depots", "several depots"
    if instance.traffic:
        yield "traffic", timetable
    for vehicle in instance.vehicle_types:
        if not vehicle.returns:
            yield "vehicle_types.0.returns", "a route that does not return"
        if vehicle.names:
            yield "vehicle_types.0.names", "which vehicle drives a route"
        for name in TIMETABLED:
            if getattr(vehicle, name) != VehicleType.model_fields[name].default:
                yield f"vehicle_types.0.{name}", timetable
    for row, customer in enumerate(instance.customers):
        if customer.collect is not None:
            yield f"customers.{row}.collect", "what is collected"
        if customer.site and instance.costs.extra_visit:
            yield f"customers.{row}.site", "the price of a further arrival at a site"
        if customer.release:
            yield f"customers.{row}.release", timetable
        if customer.skip_cost is not None:
            yield f"customers.{row}.skip_cost", "a customer that is left out at a price"


def _route(rows: list[Row], instance: Instance) -> dict[str, Any]:
    tour = Keys([row for row in rows if row.words[0].endswith(":")], f"the tour at line {rows[0].line}")
    sequence = tour.row("Customer_Sequence")
    stops = [_numbered(sequence, at, "a customer", instance.customers).id for at in range(1, len(sequence.words))]
    tour.expect_count("No_of_Customers", len(stops), "customers on this tour")
    boxes = [_box(row, instance) for row in rows if not re.fullmatch(r"(?i).*:|CustId", row.words[0])]
    if boxes or len(stops) > 1:  # some published plans list none for a single customer; the validator reports that
        tour.expect_count("No_of_Items", len(boxes), "items on this tour")
    return {
        "vehicle_type": instance.vehicle_types[0].id,
        "stops": [{"customer": stop} for stop in stops],
        # The format promises no order, but axle loads and the loading reach depend on the one that it has.
        "boxes": in_loading_order(boxes, least=instance.rules.axles or instance.rules.loading_reach is not None),
    }


def _numbered(row: Row, position: int, name: str, records: Any) -> Any:
    if not 1 <= (number := row.whole(position, name)) <= len(records):
        raise row.fault(f"{name} is {number}, but the instance numbers them from 1 to {len(records)}")
    return records[number - 1]


def _box(row: Row, instance: Instance) -> Box:
    _, _, _, rotated, x, y, z, *_ = row.numbers(COLUMNS)
    if rotated not in (0, 1):
        raise row.fault(f"Rotated should be 0 or 1, not {row.words[3]}")
    if max(map(abs, (x, y, z))) > 1e15:
        raise row.fault("a coordinate is too large")
    # The file's own size columns are sometimes already turned.
    kind, customer = _numbered(row, 2, "TypeId", instance.box_types), _numbered(row, 0, "CustId", instance.customers)
    length, width = (kind.width, kind.length) if rotated else (kind.length, kind.width)
    return Box(customer=customer.id, type=kind.id, x=x, y=y, z=z, length=length, width=width, height=kind.height)


def render(plan: Plan, instance: Instance) -> str:
    ensure_suitable(instance)
    if plan.left is not None:
        raise InputError("the plan format of Krebs et al. holds routes, not the loads that pack makes")
    customers = {customer.id: number for number, customer in enumerate(instance.customers, 1)}
    kinds = {kind.id: (number, kind) for number, kind in enumerate(instance.box_types, 1)}
    ids, last = dict[tuple[str, str], list[int]](), 0
    for customer in instance.customers:
        for line in customer.boxes:
            ids.setdefault((customer.id, line.type), []).extend(range(last + 1, last + line.count + 1))
            last += line.count
    timed = any(place.window for place in instance.places) or any(c.windows for c in instance.customers)
    lines = [
        f"Name:\t\t\t\t{'_'.join((instance.name or '').split()) or 'unnamed'}",  # their reader takes one word
        f"Problem:\t\t\t{'3L-VRPTW' if timed else '3L-CVRP'}",
        f"Number_of_used_Vehicles:\t{plan.vehicles}",
        f"Total_Travel_Distance:\t\t{figure(plan.distance)}",
        "Calculation_Time:\t\t0",  # a plan records neither, and their reader needs a number
        "Total_Iterations:\t\t0",
        f"ConstraintSet:\t\t\t{preset_of(instance) or 'custom'}",
        "",
    ]
    for number, route in enumerate(plan.routes, 1):
        lines += [RULE, f"Tour_Id:\t\t\t{number}", f"No_of_Customers:\t\t{len(route.stops)}"]
        lines += [f"No_of_Items:\t\t\t{len(route.boxes or ())}"]
        try:
            lines += ["Customer_Sequence:\t\t" + " ".join(str(customers[stop.customer]) for stop in route.stops)]
            lines += ["", "\t".join(COLUMNS)]
            for box in route.boxes or ():
                lines.append(_line(box, customers[box.customer], ids[box.customer, box.type].pop(0), *kinds[box.type]))
        except LookupError:
            raise InputError(f"route {number} has a customer or a box that the instance does not") from None
        lines += ["", ""]  # after the last tour too, or their reader runs off the end of the file
    return "\n".join(lines) + "\n"


def _line(box: Box, customer: int, item: int, type_number: int, kind: BoxType) -> str:
    if abs(box.height - kind.height) > TOLERANCE:
        raise InputError(f"a box of type {kind.id} lies on its side, which the plan format of Krebs et al. cannot say")
    place = (customer, item, type_number, abs(box.length - kind.length) > TOLERANCE, box.x, box.y, box.z)
    return "\t".join(
        map(figure, (*place, kind.length, kind.width, kind.height, kind.weight, kind.fragile, kind.bearing or 0))
    )
