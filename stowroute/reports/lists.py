"""The tables of the workbook, some of which the paper and the page show too. Stops and order lines count from 1."""

from itertools import compress
from typing import Any, NamedTuple

from stowroute.instances.records import TOLERANCE
from stowroute.reports import timeline
from stowroute.reports.box_steps import UPRIGHT
from stowroute.reports.details import details_of, geo_link, name_and_id
from stowroute.reports.goods import Item
from stowroute.reports.tours import Day, Tour, VehicleDay
from stowroute.reports.unloading import INDENT, comes_off, halt_in_words, lateness
from stowroute.reports.wording import short, with_unit

DETAILS = "details"  # a column of mappings, which the workbook spreads over columns of their own


class Time(float):
    """A time of day, which each format shows in its own way."""


class Duration(float):
    """A length of time: a number in the workbook, and hours and minutes for people."""


class Listing(NamedTuple):
    header: list[str]
    rows: list[list[Any]]


def routes(day: Day) -> Listing:
    units, cargo = day.instance.units, day.instance.cargo
    header = ["route", "vehicle", "driver", *whereabouts(day), "leaves", "ends" if day.ends_elsewhere else "back"]
    header += [with_unit("duty", units.time), "stops", with_unit("distance", units.distance)]
    header += [with_unit("weight", units.weight), *[with_unit("volume", units.volume)] * day.has_volumes]
    header += [*[cargo] * (cargo != "weight"), "payload used %", "room used %"]
    rows = []
    for tour in day.tours:
        route = tour.route
        row: list[Any] = [tour.number, vehicle_of(tour), tour.driver, *whereabouts_of(tour)]
        row += [Time(tour.leaves), Time(tour.returns)]
        row += [Duration(tour.returns - tour.leaves) if day.timed and not day.fleet else None, len(route.stops)]
        row += [route.distance and round(route.distance, 1), tour.weight, *[tour.volume] * day.has_volumes]
        row += [len(route.pallets or route.boxes or ())] * (cargo != "weight")
        rows.append([*row, _percent(tour.weight_used), _percent(tour.room_used)])
    return _without_empty(_timed(day, Listing(header, rows)))


def _percent(*shares: float | None) -> int | None:
    """Of the largest."""
    return max((round(100 * share) for share in shares if share is not None), default=None)


def _without_empty(listing: Listing) -> Listing:
    rows = listing.rows
    return _columns(
        listing, [not rows or any(row[at] is not None for row in rows) for at in range(len(listing.header))]
    )


def _columns(listing: Listing, kept: list[bool]) -> Listing:
    header, *rows = (list(compress(row, kept)) for row in (listing.header, *listing.rows))
    return Listing(header, rows)


def vehicle_of(tour: Tour) -> str:
    return tour.duty.label if tour.duty and tour.route.vehicle else tour.vehicle.id


def whereabouts(day: Day) -> list[str]:
    """The columns that say where routes begin and end, if that is not plain."""
    return ["from"] * (len(day.instance.all_depots) > 1) + ["to"] * day.ends_elsewhere


def whereabouts_of(tour: Tour) -> list[str]:
    return [tour.origin.id if column == "from" else tour.ending for column in whereabouts(tour.day)]


def vehicles(day: Day) -> Listing:
    """Weight and room are those of each vehicle's fullest trip."""
    units = day.instance.units
    header = ["vehicle", "driver", "trips", "routes", "begins", "ends"]
    header += [with_unit(name, units.time) for name in ("duty", "driving", "breaks", "overtime")]
    header += [with_unit("distance", units.distance), "payload used %", "room used %"]

    def row(vehicle: VehicleDay) -> list[Any]:
        tours = vehicle.tours
        spans = vehicle.duration, vehicle.time_for("drive"), vehicle.time_for("break"), vehicle.overtime
        return [
            *(vehicle.label, tours[0].driver, len(tours), ", ".join(str(tour.number) for tour in tours)),
            *(Time(vehicle.start), Time(vehicle.end), *map(Duration, spans)),
            vehicle.distance and round(vehicle.distance, 1),
            *(_percent(*(tour.weight_used for tour in tours)), _percent(*(tour.room_used for tour in tours))),
        ]

    return _without_empty(Listing(header, list(map(row, day.fleet))))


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
    return Listing(header, [[name_and_id(customer), customer.skip_cost] for customer in day.skipped])


def _timed(day: Day, listing: Listing) -> Listing:
    """Without its times, where the day has neither windows nor a unit for them."""
    times = () if day.timed else ("leaves", "back", "window", "arrive", "start", "leave")
    return _columns(listing, [title not in times for title in listing.header])


def unserved(day: Day) -> Listing:
    rows = [[day.named(entry.customer), entry.reason] for entry in day.plan.unserved]
    return Listing(["customer", "why it is not served"], rows)


def doubts(day: Day) -> Listing:
    return Listing(["customer", "check first"], [[doubt.customer, doubt.message] for doubt in day.doubts])


def pick_list(tour: Tour) -> Listing:
    """Pallet by pallet from the bottom up; or boxes, the last stop first."""
    units = tour.day.instance.units
    weight = with_unit("weight", units.weight)

    def whose(item: Item) -> list[Any]:
        return [item.stop + 1, tour.customers[item.stop].id]

    if tour.day.instance.cargo == "boxes":
        items = sorted(tour.items, key=lambda item: -item.stop)
        rows = [[*whose(item), item.kind, item.details, item.number, item.weight] for item in items]
        return Listing(["stop", "customer", "box type", DETAILS, "boxes", weight], rows)
    rows = [
        [pallet.id, pallet.product, *whose(it), (it.line or 0) + 1, it.details, it.number, it.volume, it.weight]
        for pallet in sorted(tour.pallets, key=lambda pallet: pallet.id)
        for it in tour.items_on(pallet)
    ]
    header = ["pallet", "product", "stop", "customer", "order line", DETAILS, "items"]
    return Listing([*header, with_unit("volume", units.volume), weight], rows)


def loading_sheet(tour: Tour) -> Listing:
    units = tour.day.instance.units
    place = [with_unit(name, units.length) for name in ("from cab", "from left")]
    rows: list[list[Any]] = []
    if tour.day.instance.cargo == "boxes":
        for number, (positions, item, pose) in enumerate(tour.steps, 1):
            notes = ", ".join(["fragile"] * tour.day.box_types[item.kind].fragile + [pose] * (pose != UPRIGHT))
            for box in map(tour.boxes.__getitem__, positions):
                sides = " \u00d7 ".join(map(short, (box.length, box.width, box.height)))
                row = [number, len(rows) + 1, box.type, item.details, item.stop + 1, box.customer]
                rows.append([*row, box.x, box.y, box.z, sides, notes])
        header = ["step", "load no.", "box type", DETAILS, "stop", "customer", *place]
        return Listing([*header, with_unit("from floor", units.length), "along \u00d7 across \u00d7 up", "note"], rows)
    for order, pallet in enumerate(tour.pallets, 1):
        turned = abs(pallet.length - tour.day.pallet_types[pallet.product].length) > TOLERANCE
        stops = ", ".join(str(stop + 1) for stop in tour.stops_of(pallet))
        notes = ", ".join(["front"] * tour.is_front(pallet) + ["turned"] * turned)
        rows.append([order, pallet.id, pallet.product, stops, pallet.x, pallet.y, tour.weight_of(pallet), notes])
    header = ["load no.", "pallet", "product", "for stops", *place, with_unit("weight", units.weight), "note"]
    return Listing(header, rows)


def manifest(tour: Tour) -> Listing:
    day = tour.day

    def halts(at: int) -> list[list[Any]]:
        spans = (span for span in tour.halts if span.stop == at)
        return [[None, s.activity, {}, "", None, Time(s.start), Time(s.end), halt_in_words(tour, s)] for s in spans]

    rows: list[list[Any]] = [*halts(-1), [None, tour.origin.id, {}, "", None, None, Time(tour.leaves), ""]]
    for at, customer in enumerate(tour.customers):
        work = "\n".join([*lateness(tour, at), *comes_off(tour, at)]).replace(INDENT, "")
        own = {"order": ", ".join(filter(None, tour.orders_at(at))), "map link": geo_link(customer)}
        details = details_of(customer) | {header: text for header, text in own.items() if text}
        rows += halts(at)
        rows.append([at + 1, customer.id, details, day.windows(customer, "\n"), *map(Time, tour.times[at]), work])
    rows += halts(len(tour.customers))
    if tour.destination:
        rows.append([None, tour.destination.id, {}, "", Time(tour.returns), None, None, ""])
    header = ["stop", "customer", DETAILS, "window", "arrive", "start", "leave", "comes off, in this order"]
    return _timed(day, Listing(header, rows))


def as_text(day: Day, listing: Listing) -> tuple[list[str], list[list[str]], list[bool]]:
    """Its header and its cells in words, and for each column whether it holds figures."""

    def shown(value: Any) -> str:
        if isinstance(value, Time):
            return day.clock(value)
        if isinstance(value, Duration):
            return day.duration(value)
        return short(value) if isinstance(value, float) else "" if value is None else str(value)

    figures = [any(isinstance(row[at], int | float) for row in listing.rows) for at in range(len(listing.header))]
    header = [
        title.split()[0] if any(isinstance(row[at], Duration) for row in listing.rows) else title  # cells have the unit
        for at, title in enumerate(listing.header)
    ]
    return header, [list(map(shown, row)) for row in listing.rows], figures


def listings(tour: Tour) -> dict[str, Listing]:
    if tour.day.instance.cargo == "weight":
        return {"manifest": manifest(tour)}
    return {"pick list": pick_list(tour), "loading sheet": loading_sheet(tour), "manifest": manifest(tour)}
