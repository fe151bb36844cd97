"""What the page's script draws for one vehicle: its stops, its load, and each step of the slider."""

import re
from typing import Any

from stowroute.instances.plan import Pallet
from stowroute.reports import details, unloading
from stowroute.reports.blocks import Block
from stowroute.reports.box_steps import Step
from stowroute.reports.tours import Tour
from stowroute.reports.wording import counted


def scene(tour: Tour) -> dict[str, Any]:
    day, vehicle, route = tour.day, tour.vehicle, tour.route
    data: dict[str, Any] = {
        "title": tour.title,
        "facts": tour.facts,
        "span": (tour.leaves, tour.returns),
        "stops": [_stop(tour, at) for at in range(len(route.stops))],
        "colours": tour.colours,
        "path": tour.path,
        "halts": [
            {
                "kind": halt.activity,
                "before": halt.stop,
                "times": (halt.start, halt.end),
                "text": f"{day.clock(halt.start)}\u2013{day.clock(halt.end)}, {unloading.halt_in_words(tour, halt)}",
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


def _stop(tour: Tour, at: int) -> dict[str, Any]:
    day, customer, times = tour.day, tour.customers[at], tour.times[at]
    own, windows = details.details_of(customer), () if day.is_packed else customer.all_windows
    when = [f"{day.clock(times[1])}\u2013{day.clock(times[2])}"] * day.timed
    when += [f"window{'s' * (len(windows) > 1)} {day.windows(customer)}"] * bool(windows)
    when += [late.lower() for late in unloading.lateness(tour, at)]
    orders = ", ".join(filter(None, tour.orders_at(at)))
    more = [f"customer {customer.id}"] * (details.name_of(customer) != customer.id) + [f"order {orders}"] * bool(orders)
    more += details.under_headers(day.instance, own, (*details.OF_A_PLACE, "order"))
    texts = {
        "address": details.address_of(customer),
        "notes": own.get("notes"),
        "phone": own.get("phone"),
        "dial": _dialled(own.get("phone", "")),
        "geo": details.geo_link(customer),
        "more": "; ".join(more),
    }
    return {key: text for key, text in texts.items() if text} | {
        "name": details.name_of(customer),
        "place": day.rows[customer.id],
        "times": [round(time, 3) for time in times],
        "windows": windows,
        "when": ", ".join(when),
        "goods": _goods(tour, at),
    }


def _goods(tour: Tour, at: int) -> list[str]:
    lines = unloading.comes_off(tour, at) if tour.delivers_at(at) else []
    return [*lines, "Collect:", *unloading.comes_aboard(tour, at)] if at in tour.pickups else lines


def _dialled(phone: str) -> str | None:
    """A link only for what is plainly one number. The (0) of +44 (0)113 is not dialled."""
    if not re.fullmatch(r"\+?[0-9 ().-]{5,24}", phone):
        return None
    digits = re.sub(r"[^+0-9]", "", phone.replace("(0)", "") if phone.startswith("+") else phone)
    return f"tel:{digits}" if 5 <= len(digits) <= 16 else None


def _axles(tour: Tour, at: int | None) -> str:
    loads = (tour.route if at is None else tour.route.stops[at]).axle_loads
    parts = [f"{axle} {tour.day.amount(load, 'weight')}" for axle, load in loads or () if load is not None]
    return f" Axles: {', '.join(parts)}." if parts else ""


def _step(text: str, action: str, pieces: list[int], **more: Any) -> dict[str, Any]:
    """`action` is what happens to the pieces: in, slide (to a `lane`), out, back, or collect (by a `lane`)."""
    return {"text": text, "action": action, "pieces": pieces, **more}


def _pallets(tour: Tour) -> dict[str, Any]:
    index = {pallet.id: at for at, pallet in enumerate(tour.pallets)}
    pieces = [_pallet(pallet, tour.stops_of(pallet)) for pallet in tour.pallets]
    steps = []
    for at in range(len(tour.customers)):
        prefix, moves = f"Stop {at + 1}, {details.name_of(tour.customers[at])}:", unloading.moves_at(tour, at)
        for pallet, move in moves:
            if way := unloading.slide(tour.day, pallet, move):
                text = f"{prefix} slide #{pallet.id} {way}."
                steps.append(_step(text, "slide", [index[pallet.id]], stop=at, lane=move.lane))
            text = f"{prefix} #{pallet.id} comes out by the {'side' if tour.is_front(pallet) else 'rear'} door."
            steps.append(_step(text, "out", [index[pallet.id]], stop=at, lane=move.lane, front=tour.is_front(pallet)))
        if kept := [pallet.id for pallet, _ in moves[::-1] if at < max(tour.stops_of(pallet), default=0)]:
            text = f"{prefix} put back {', '.join(f'#{number}' for number in kept)}, for later stops."
            steps.append(_step(text, "back", [index[number] for number in kept], stop=at))
        if pickup := tour.pickups.get(at):
            for pallet in pickup.pallets:
                text, lane = (
                    f"{prefix} collect {unloading.pallet_aboard(tour, pallet)}.",
                    pallet.y if pallet.lane is None else pallet.lane,
                )
                steps.append(_step(text, "collect", [len(pieces)], stop=at, lane=lane, front=tour.is_front(pallet)))
                pieces.append(_pallet(pallet, [at]) | {"collected": 1})
            steps += _loose(tour, at, prefix)
        if steps and steps[-1]["stop"] == at:
            steps[-1]["text"] += _axles(tour, at)
    loading = [_step(_pallet_in(tour, pallet), "in", [at]) for at, pallet in enumerate(tour.pallets)]
    return {"pieces": pieces, "loading": loading, "unloading": steps, "axles": _axles(tour, None)}


def _pallet(pallet: Pallet, stops: list[int]) -> dict[str, Any]:
    piece = {"at": (pallet.x, pallet.y), "size": (pallet.length, pallet.width), "stops": stops}
    return piece | {"id": pallet.id, "kind": pallet.product} | ({"level": pallet.level} if pallet.level else {})


def _loose(tour: Tour, at: int, prefix: str) -> list[dict[str, Any]]:
    words = unloading.loose_aboard(tour, tour.pickups[at])
    return [_step(f"{prefix} collect {text}.", "collect", [], stop=at) for text in words]


def _pallet_in(tour: Tour, pallet: Pallet) -> str:
    stops = ", ".join(str(stop + 1) for stop in tour.stops_of(pallet))
    text = ", ".join([f"#{pallet.id} {pallet.product}", *unloading.stacked(tour, pallet), f"for stop {stops}."])
    stack = "; ".join(f"{item.number:,} \u00d7 {item.named}" for item in tour.items_on(pallet) if item.named)
    return f"{text} From the bottom: {stack}." if stack else text


def _boxes_in(tour: Tour, step: Step) -> str:
    item = step.item
    fragile = ", fragile" * tour.day.box_types[item.kind].fragile
    return f"{item.number:,} \u00d7 {item.named}, {step.pose}{fragile}, for stop {item.stop + 1}."


def _block(tour: Tour, block: Block, stop: int) -> dict[str, Any]:
    piece = {"at": block[:3], "size": block[3:6], "stops": [stop], "kind": block.box.type}
    piece |= {"grid": block.grid} if block.number > 1 else {}
    return piece | ({"fragile": 1} if tour.day.box_types[block.box.type].fragile else {})


def _boxes(tour: Tour) -> dict[str, Any]:
    pieces, loading, steps = list[dict[str, Any]](), [], []
    of_stop, counts = [list[int]() for _ in tour.customers], [0] * len(tour.customers)
    for step in tour.steps:
        own = list(range(len(pieces), len(pieces) + len(step.blocks)))
        pieces += [_block(tour, block, step.item.stop) for block in step.blocks]
        loading.append(_step(_boxes_in(tour, step), "in", own))
        of_stop[step.item.stop] += own
        counts[step.item.stop] += step.item.number
    for at, customer in enumerate(tour.customers):
        prefix = f"Stop {at + 1}, {details.name_of(customer)}:"
        if tour.delivers_at(at):
            steps.append(_step(f"{prefix} {counted(counts[at], 'box')} off.", "out", of_stop[at], stop=at))
        if pickup := tour.pickups.get(at):
            for block in pickup.blocks:
                text = f"{prefix} collect {unloading.block_aboard(tour, pickup, block)}."
                steps.append(_step(text, "collect", [len(pieces)], stop=at))
                pieces.append(_block(tour, block, at) | {"collected": 1})
            steps += _loose(tour, at, prefix)
        if steps and steps[-1]["stop"] == at:
            steps[-1]["text"] += _axles(tour, at)
    return {"pieces": pieces, "loading": loading, "unloading": steps, "axles": _axles(tour, None)}
