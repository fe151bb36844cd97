"""The tables that go on paper and into the workbook. Stops and order lines count from 1."""

from collections import Counter
from typing import Any, NamedTuple

from stowroute.instances.plan import Move, Pallet, Pick
from stowroute.instances.records import TOLERANCE
from stowroute.instances.shares import weight_of
from stowroute.reports import timeline
from stowroute.reports.tours import Day, Tour
from stowroute.reports.wording import counted, short, with_unit
from stowroute.validators.timetable import Span


class Time(float):
    """A time of day, which each format shows in its own way."""


class Listing(NamedTuple):
    header: list[str]
    rows: list[list[Any]]


def routes(day: Day) -> Listing:
    units, cargo = day.instance.units, day.instance.cargo
    header = ["route", "vehicle", *whereabouts(day), "leaves", "ends" if day.ends_elsewhere else "back", "stops"]
    header += [with_unit("distance", units.distance), with_unit("weight", units.weight)]
    header += [*[with_unit("volume", units.volume)] * day.has_volumes, *[cargo] * (cargo != "weight"), "fill %"]
    rows = []
    for tour in day.tours:
        route = tour.route
        row = [tour.number, vehicle_of(tour), *whereabouts_of(tour), Time(tour.leaves), Time(tour.returns)]
        row += [len(route.stops), route.distance and round(route.distance, 1), route.weight]
        row += [tour.volume] * day.has_volumes + [len(route.pallets or route.boxes or ())] * (cargo != "weight")
        rows.append([*row, route.fill and round(100 * route.fill)])
    return _timed(day, Listing(header, rows))


def vehicle_of(tour: Tour) -> str:
    return tour.duty.label if tour.duty and tour.route.vehicle else tour.vehicle.id


def whereabouts(day: Day) -> list[str]:
    """The columns that say where routes begin and end, if that is not plain."""
    return ["from"] * (len(day.instance.all_depots) > 1) + ["to"] * day.ends_elsewhere


def whereabouts_of(tour: Tour) -> list[str]:
    return [tour.origin.id if column == "from" else tour.ending for column in whereabouts(tour.day)]


def vehicles(day: Day) -> Listing:
    units = day.instance.units
    header = ["vehicle", "routes", "begins", "ends"]
    header += [with_unit(name, units.time) for name in ("duty", "driving", "breaks", "overtime")]
    rows = [
        [
            *(vehicle.label, ", ".join(str(tour.number) for tour in vehicle.tours)),
            *(Time(vehicle.start), Time(vehicle.end), vehicle.duration),
            *(vehicle.time_for("drive"), vehicle.time_for("break"), vehicle.overtime, vehicle.distance),
        ]
        for vehicle in day.fleet
    ]
    return Listing([*header, with_unit("distance", units.distance)], rows)


def timelines(day: Day) -> Listing:
    rows = [
        [vehicle.label, bar.kind, bar.route, Time(bar.start), Time(bar.end)]
        for vehicle in day.fleet
        for bar in sorted(timeline.bars(vehicle), key=lambda bar: bar.start)
        if bar.kind != "service"
    ]
    return Listing(["vehicle", "what", "route", "begins", "ends"], rows)


def skipped(day: Day) -> Listing:
    header = ["customer", with_unit("skip cost", day.instance.units.cost)]
    return Listing(header, [[customer.id, customer.skip_cost] for customer in day.skipped])


def _timed(day: Day, listing: Listing) -> Listing:
    """Without its times, where the day has neither windows nor a unit for them."""
    times = () if day.timed else ("leaves", "back", "window", "arrive", "start", "leave")
    kept = [at for at, title in enumerate(listing.header) if title not in times]
    header, *rows = ([row[at] for at in kept] for row in (listing.header, *listing.rows))
    return Listing(header, rows)


def unserved(day: Day) -> Listing:
    return Listing(
        ["customer", "why it is not served"], [[entry.customer, entry.reason] for entry in day.plan.unserved]
    )


def doubts(day: Day) -> Listing:
    return Listing(["customer", "check first"], [[doubt.customer, doubt.message] for doubt in day.doubts])


def _measures(tour: Tour, pick: Pick) -> tuple[float | None, float]:
    line = tour.customers[tour.position[pick.customer]].goods[pick.line]
    share = pick.count / (line.count or 1)
    return line.volume and line.volume * share, line.weight * share


def pick_list(tour: Tour) -> Listing:
    units = tour.day.instance.units
    weight = with_unit("weight", units.weight)
    if tour.day.instance.cargo == "boxes":
        counts = Counter((tour.position[box.customer], box.type) for box in tour.route.boxes or ())
        rows: list[list[Any]] = [
            [stop + 1, tour.customers[stop].id, kind, count, count * tour.day.box_types[kind].weight]
            for (stop, kind), count in sorted(counts.items(), key=lambda entry: -entry[0][0])
        ]
        return Listing(["stop", "customer", "box type", "boxes", weight], rows)
    rows = [
        [pallet.id, pallet.product, tour.position[p.customer] + 1, p.customer, p.line + 1, p.count, *_measures(tour, p)]
        for pallet in sorted(tour.pallets, key=lambda pallet: pallet.id)
        for p in pallet.goods
    ]
    header = ["pallet", "product", "stop", "customer", "order line", "items", with_unit("volume", units.volume), weight]
    return Listing(header, rows)


def loading_sheet(tour: Tour) -> Listing:
    units = tour.day.instance.units
    place = [with_unit(name, units.length) for name in ("from cab", "from left")]
    if tour.day.instance.cargo == "boxes":
        rows: list[list[Any]] = []
        for order, box in enumerate(tour.route.boxes or (), 1):
            kind, sides = tour.day.box_types[box.type], (box.length, box.width, box.height)
            notes = ["fragile"] * kind.fragile + ["on its side"] * (abs(box.height - kind.height) > TOLERANCE)
            row = [order, box.type, tour.position[box.customer] + 1, box.customer, box.x, box.y, box.z]
            rows.append([*row, " \u00d7 ".join(map(short, sides)), ", ".join(notes)])
        header = ["load no.", "box type", "stop", "customer", *place, with_unit("from floor", units.length)]
        return Listing([*header, "along \u00d7 across \u00d7 up", "note"], rows)
    rows = []
    for order, pallet in enumerate(tour.pallets, 1):
        kind_of, stops = tour.day.pallet_types[pallet.product], ", ".join(str(s + 1) for s in tour.stops_of(pallet))
        notes = ["front"] * tour.is_front(pallet) + ["turned"] * (abs(pallet.length - kind_of.length) > TOLERANCE)
        weight = kind_of.tare + sum(_measures(tour, pick)[1] for pick in pallet.goods)
        rows.append([order, pallet.id, pallet.product, stops, pallet.x, pallet.y, weight, ", ".join(notes)])
    return Listing(
        ["load no.", "pallet", "product", "for stops", *place, with_unit("weight", units.weight), "note"], rows
    )


def manifest(tour: Tour) -> Listing:
    day = tour.day

    def halts(at: int) -> list[list[Any]]:
        spans = (span for span in tour.halts if span.stop == at)
        return [[None, s.activity, "", None, Time(s.start), Time(s.end), halt_in_words(tour, s)] for s in spans]

    rows: list[list[Any]] = [*halts(-1), [None, tour.origin.id, "", None, None, Time(tour.leaves), ""]]
    for at, (stop, customer) in enumerate(zip(tour.route.stops, tour.customers, strict=True)):
        late = [f"Late by {day.amount(stop.lateness or 0, 'time')}"] if round(stop.lateness or 0, 3) else []
        work = "\n".join([*late, *comes_off(tour, at)])
        rows += halts(at)
        rows.append([at + 1, customer.id, day.windows(customer, "\n"), *map(Time, tour.times[at]), work])
    rows += halts(len(tour.customers))
    if tour.destination:
        rows.append([None, tour.destination.id, "", Time(tour.returns), None, None, ""])
    header = ["stop", "customer", "window", "arrive", "start", "leave", "comes off, in this order"]
    return _timed(day, Listing(header, rows))


def halt_in_words(tour: Tour, halt: Span) -> str:
    if halt.stop < 0:
        where = f"at {tour.origin.id}"
    elif halt.stop < len(tour.times) and halt.start >= tour.times[halt.stop][0]:
        where = f"at stop {halt.stop + 1}, before serving it"
    elif halt.stop and halt.start <= tour.times[halt.stop - 1][2] + TOLERANCE:
        where = f"at stop {halt.stop}, after serving it"
    else:
        where = "on the way"
    return f"{tour.day.amount(halt.end - halt.start, 'time')} {where}"


def comes_off(tour: Tour, at: int) -> list[str]:
    day, stop = tour.day, tour.route.stops[at]
    if day.instance.cargo == "weight":
        weight = weight_of(day.instance, tour.customers[at]) if stop.weight is None else stop.weight
        volume = "" if (bulk := tour.volume_at(at)) is None else f", volume {day.amount(bulk, 'volume')}"
        return [f"weight {day.amount(weight, 'weight')}{volume}"]
    if day.instance.cargo == "pallets":
        return [_pallet_off(tour, at, pallet, move) for pallet, move in moves_at(tour, at)] or ["nothing"]
    own = [(order, box.type) for order, box in enumerate(tour.route.boxes or (), 1) if box.customer == stop.customer]
    kinds = ", ".join(f"{count} \u00d7 {kind}" for kind, count in Counter(kind for _, kind in own[::-1]).items())
    return [
        f"{counted(len(own), 'box')} (no. {_spans([order for order, _ in own[::-1]])}): {kinds}" if own else "nothing"
    ]


def moves_at(tour: Tour, at: int) -> list[tuple[Pallet, Move]]:
    """A plan without an unloading rule may list no moves; its pallets then come straight out."""
    pallets, moves = {pallet.id: pallet for pallet in tour.pallets}, tour.route.stops[at].unload
    own = [Move(pallet=pallet.id, lane=pallet.y) for pallet in tour.pallets[::-1] if at in tour.stops_of(pallet)]
    return [(pallets[move.pallet], move) for move in moves or own]


def slide(day: Day, pallet: Pallet, move: Move) -> str | None:
    """Left and right are as seen from the rear door."""
    shift = move.lane - pallet.y
    return f"{day.amount(abs(shift), 'length')} {'right' if shift > 0 else 'left'}" if abs(shift) > TOLERANCE else None


def _pallet_off(tour: Tour, at: int, pallet: Pallet, move: Move) -> str:
    items = sum(pick.count for pick in pallet.goods if tour.position[pick.customer] == at)
    steps = ["side door"] * tour.is_front(pallet) + [f"slide {way}" for way in [slide(tour.day, pallet, move)] if way]
    steps += [counted(items, "item")] + ["put it back"] * (at < max(tour.stops_of(pallet), default=0))
    return f"#{pallet.id} {pallet.product}: {', '.join(steps)}"


def _spans(descending: list[int]) -> str:
    spans: list[list[int]] = []
    for number in descending:
        if spans and spans[-1][-1] == number + 1:
            spans[-1][1:] = [number]
        else:
            spans.append([number])
    return ", ".join("\u2013".join(map(str, span)) for span in spans)


def listings(tour: Tour) -> dict[str, Listing]:
    if tour.day.instance.cargo == "weight":
        return {"manifest": manifest(tour)}
    return {"pick list": pick_list(tour), "loading sheet": loading_sheet(tour), "manifest": manifest(tour)}
