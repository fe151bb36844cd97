"""What the page's script draws for one vehicle: its stops, its load, and each step of the slider."""

from typing import Any

from stowroute.reports import lists
from stowroute.reports.tours import Tour
from stowroute.reports.wording import counted


def scene(tour: Tour) -> dict[str, Any]:
    day, vehicle, route = tour.day, tour.vehicle, tour.route
    stops = [
        {
            "name": customer.id,
            "place": day.rows[customer.id],
            "times": times,
            "windows": customer.all_windows,
            "when": f"{day.clock(times[1])}\u2013{day.clock(times[2])}" * day.timed
            + (
                f", window{'s' * (len(customer.all_windows) > 1)} {day.windows(customer)}"
                if customer.all_windows
                else ""
            )
            + (f", late by {day.amount(stop.lateness or 0, 'time')}" if round(stop.lateness or 0, 3) else ""),
            "goods": lists.comes_off(tour, at),
        }
        for at, (stop, customer, times) in enumerate(zip(route.stops, tour.customers, tour.times, strict=True))
    ]
    data: dict[str, Any] = {
        "title": tour.title,
        "facts": tour.facts,
        "span": (tour.leaves, tour.returns),
        "stops": stops,
        "path": tour.path,
        "halts": [
            {
                "kind": halt.activity,
                "before": halt.stop,
                "times": (halt.start, halt.end),
                "text": f"{day.clock(halt.start)}\u2013{day.clock(halt.end)}, {lists.halt_in_words(tour, halt)}",
            }
            for halt in tour.halts
        ],
    }
    data |= {"hold": (vehicle.length, vehicle.width, vehicle.height)}
    if day.instance.cargo == "pallets":
        start = tour.front_end
        data |= {"partition": None if start is None else (start, vehicle.handling_area, vehicle.bulkhead)}
        return data | _pallets(tour)
    return data | (_boxes(tour) if day.instance.cargo == "boxes" else {})


def _axles(tour: Tour, at: int | None) -> str:
    loads = (tour.route if at is None else tour.route.stops[at]).axle_loads
    parts = [f"{axle} {tour.day.amount(load, 'weight')}" for axle, load in loads or () if load is not None]
    return f" Axles: {', '.join(parts)}." if parts else ""


def _step(text: str, action: str, pieces: list[int], **more: Any) -> dict[str, Any]:
    """`action` is what happens to the pieces: in, slide (to a `lane`), out, or back."""
    return {"text": text, "action": action, "pieces": pieces, **more}


def _pallets(tour: Tour) -> dict[str, Any]:
    index = {pallet.id: at for at, pallet in enumerate(tour.pallets)}
    pieces = [
        {"at": (p.x, p.y), "size": (p.length, p.width), "stops": tour.stops_of(p), "id": p.id, "kind": p.product}
        for p in tour.pallets
    ]
    steps = []
    for at in range(len(tour.customers)):
        prefix, moves = f"Stop {at + 1}, {tour.customers[at].id}:", lists.moves_at(tour, at)
        for pallet, move in moves:
            if way := lists.slide(tour.day, pallet, move):
                text = f"{prefix} slide #{pallet.id} {way}."
                steps.append(_step(text, "slide", [index[pallet.id]], stop=at, lane=move.lane))
            text = f"{prefix} #{pallet.id} comes out by the {'side' if tour.is_front(pallet) else 'rear'} door."
            steps.append(_step(text, "out", [index[pallet.id]], stop=at, lane=move.lane, front=tour.is_front(pallet)))
        if kept := [pallet.id for pallet, _ in moves[::-1] if at < max(tour.stops_of(pallet), default=0)]:
            text = f"{prefix} put back {', '.join(f'#{number}' for number in kept)}, for later stops."
            steps.append(_step(text, "back", [index[number] for number in kept], stop=at))
        if moves:
            steps[-1]["text"] += _axles(tour, at)
    return {"pieces": pieces, "unloading": steps, "axles": _axles(tour, None)}


def _boxes(tour: Tour) -> dict[str, Any]:
    boxes, steps = tour.route.boxes or (), []
    pieces = [
        {"at": (b.x, b.y, b.z), "size": (b.length, b.width, b.height), "stops": [tour.position[b.customer]]}
        | {"kind": b.type}
        | ({"fragile": 1} if tour.day.box_types[b.type].fragile else {})
        for b in boxes
    ]
    for at, customer in enumerate(tour.customers):
        own = [index for index, box in enumerate(boxes) if box.customer == customer.id]
        text = f"Stop {at + 1}, {customer.id}: {counted(len(own), 'box')} off.{_axles(tour, at)}"
        steps.append(_step(text, "out", own, stop=at))
    return {"pieces": pieces, "unloading": steps, "axles": _axles(tour, None)}
