"""The tables of the workbook, some of which the paper and the page show too. Stops and order lines count from 1."""

from dataclasses import astuple
from itertools import compress
from typing import Any, NamedTuple

from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE
from stowroute.reports import layers, marks, timeline
from stowroute.reports.blocks import Block, blocks_of
from stowroute.reports.box_steps import UPRIGHT, Step, pose_of
from stowroute.reports.costs import PARTS
from stowroute.reports.details import geo_link, name_and_id
from stowroute.reports.goods import Item
from stowroute.reports.listed_lines import Line, without_lines
from stowroute.reports.tours import Day, Tour, VehicleDay
from stowroute.reports.unloading import INDENT, comes_aboard, comes_off, halt_in_words, lateness, stacked
from stowroute.reports.wording import counted, cut, money, short, with_unit

SIDES = "along \u00d7 across \u00d7 up"
MAP_LINK, RULES, CHANGE = "map link", "planner's rules", "since the old plan"  # stand among the details of a stop
VEHICLE_NAME = "vehicle_name"
LONGEST_CELL = 32_000  # letters
DETAILS = "details"  # a column of mappings, which the workbook spreads over columns of their own


class Time(float):
    """A time of day, which each format shows in its own way."""


class Duration(float):
    """A length of time: a number in the workbook, and hours and minutes for people."""


class Money(float):
    """It is shown with two decimals."""


class Listing(NamedTuple):
    header: list[str]
    rows: list[list[Any]]


def routes(day: Day) -> Listing:
    units, cargo = day.instance.units, day.instance.cargo
    header = [
        day.noun,
        "vehicle",
        VEHICLE_NAME,
        "driver",
        *whereabouts(day),
        "leaves",
        "ends" if day.ends_elsewhere else "back",
    ]
    header += [with_unit("duty", units.time), "stops", with_unit("distance", units.distance)]
    header += [with_unit("weight", units.weight), *[with_unit("volume", units.volume)] * day.has_volumes]
    header += [with_unit("collects", units.weight)] * day.has_collections
    header += [with_unit("most aboard", units.weight)] * day.has_transfers
    header += [*[cargo] * (cargo != "weight"), "payload used %", "room used %", "change"]
    rows = []
    for tour in day.tours:
        route = tour.route
        row: list[Any] = [tour.number, vehicle_of(tour), tour.name, tour.driver, *whereabouts_of(tour)]
        row += [Time(tour.leaves), Time(tour.returns)]
        row += [Duration(tour.returns - tour.leaves) if day.timed and not day.fleet else None, len(route.stops)]
        distance = None if day.is_packed else route.distance and round(route.distance, 1)
        row += [distance, tour.weight, *[tour.volume] * day.has_volumes, *[tour.collected] * day.has_collections]
        row += [tour.heaviest] * day.has_transfers
        row += [len((route.pallets if cargo == "pallets" else route.boxes) or ())] * (cargo != "weight")
        rows.append([*row, _percent(tour.weight_used), _percent(tour.room_used), tour.change])
    unused = [VEHICLE_NAME] * (not day.has_names) + ["change"] * (not day.revision)
    return _without_empty(_timed(day, _columns(Listing(header, rows), [title not in unused for title in header])))


def _percent(*shares: float | None) -> int | None:
    """Of the largest."""
    return max((round(100 * share) for share in shares if share is not None), default=None)


def _without_empty(listing: Listing) -> Listing:
    rows = listing.rows
    return _columns(
        listing, [not rows or any(row[at] is not None for row in rows) for at in range(len(listing.header))]
    )


def without_details(listing: Listing) -> Listing:
    return _columns(listing, [title != DETAILS for title in listing.header])


def _columns(listing: Listing, kept: list[bool]) -> Listing:
    header, *rows = (list(compress(row, kept)) for row in (listing.header, *listing.rows))
    return Listing(header, rows)


def vehicle_of(tour: Tour) -> str:
    return tour.duty.numbered if tour.duty and tour.route.vehicle else tour.vehicle.id


def whereabouts(day: Day) -> list[str]:
    """The columns that say where routes begin and end, if that is not plain."""
    return ["from"] * (len(day.instance.all_depots) > 1 and not day.is_packed) + ["to"] * day.ends_elsewhere


def whereabouts_of(tour: Tour) -> list[str]:
    return [tour.origin.id if column == "from" else tour.ending for column in whereabouts(tour.day)]


def vehicles(day: Day) -> Listing:
    """Weight and room are those of each vehicle's fullest trip."""
    units = day.instance.units
    header = ["vehicle", VEHICLE_NAME, "driver", "trips", "routes", "begins", "ends"]
    header += [with_unit(name, units.time) for name in ("duty", "driving", "breaks", "overtime")]
    header += [with_unit("distance", units.distance), "payload used %", "room used %"]

    def row(vehicle: VehicleDay) -> list[Any]:
        tours = vehicle.tours
        spans = vehicle.duration, vehicle.time_for("drive"), vehicle.time_for("break"), vehicle.overtime
        return [
            *(
                vehicle.numbered,
                vehicle.name,
                tours[0].driver,
                len(tours),
                ", ".join(str(tour.number) for tour in tours),
            ),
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


def costs(day: Day) -> Listing:
    """Its last row is the sum, and is the plan's cost. A part that no route pays is left out."""
    routes, other = day.ledger.printed
    rows: list[list[Any]] = [
        [tour.number, tour.name or vehicle_of(tour), *map(Money, (*astuple(cost), cost.total))]
        for tour, cost in zip(day.tours, routes, strict=True)
    ]
    rows += [["none", off_the_routes(day), *map(Money, (0, 0, 0, 0, other, other))]] if other else []
    sums = [Money(sum(row[at] for row in rows)) for at in range(2, len(PARTS) + 3)]
    header = [day.noun, "paid for", *PARTS, with_unit("cost", day.instance.units.cost)]
    return _columns(Listing(header, [*rows, ["all", None, *sums]]), [True, True, *map(bool, sums[:-1]), True])


def off_the_routes(day: Day) -> str:
    """What is paid that belongs to no route."""
    return " and ".join(["skips"] * bool(day.ledger.skips) + ["weight gap"] * bool(day.ledger.weight_gap))


def savings(day: Day) -> Listing:
    """The dearest stop first. Those that transfers tie together share the row of their first."""
    rows: list[list[Any]] = []
    for tour, own, tied in zip(day.tours, day.ledger.savings, day.ledger.tied, strict=True):
        for stops in dict.fromkeys(tied):
            real = [at for at in stops if tour.customers[at].id not in day.roadside]
            if real and (saving := own[real[0]]) is not None:
                names = " with ".join(name_and_id(tour.customers[at]) for at in real)
                rows.append([tour.number, real[0] + 1, names, Money(saving)])
    header = ["route", "stop", "customer", with_unit("dropping it saves", day.instance.units.cost)]
    return Listing(header, sorted(rows, key=lambda row: -row[-1]))


def changes(day: Day) -> Listing:
    """A row for each customer who has changed vehicles or times."""
    rows: list[list[Any]] = []
    if revision := day.revision:
        for name in revision.moves | revision.retimed:
            move, times = revision.moves.get(name), revision.retimed.get(name)
            routes = revision.ends_of(move) if move else (None, None)
            rows.append([day.named(name), *routes, *((Time(times.before), Time(times.after)) if times else [None] * 2)])
    return _without_empty(Listing(["customer", "was on", "is on", "old time", "new time"], rows))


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


def left(day: Day) -> Listing:
    cargo, weight = day.instance.cargo, with_unit("weight", day.instance.units.weight)
    rows = [[day.named(name), item.kind, item.details, item.number, item.weight, why] for name, item, why in day.left]
    return Listing(["customer", "box type" if cargo == "boxes" else "product", DETAILS, "left", weight, "why"], rows)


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
    rows += [[None, it.kind, *whose(it), None, it.details, it.number, None, it.weight] for it in tour.boxed_items]
    header = ["pallet", "product", "stop", "customer", "order line", DETAILS, "items"]
    return Listing([*header, with_unit("volume", units.volume), weight], rows)


def layer_list(tour: Tour) -> Listing:
    """A row for each order line in each layer. Equal layers in a row share theirs."""
    units, rows = tour.day.instance.units, list[list[Any]]()
    for pallet in sorted(tour.pallets, key=lambda pallet: pallet.id):
        for run in layers.alike_in_a_row(tour.layers_on(pallet)):
            layer = run[0]
            for part in layer.parts:
                item, count = part.item, len(part.cartons)
                places = _places(part) if layer.pattern == layer.number else f"as layer {layer.pattern}"
                row = [pallet.id, layer.number, run[-1].number, part.mark, count, item.details, part.pose]
                row += [item.stop + 1, tour.customers[item.stop].id, count * len(run)]
                rows.append([*row, min(carton.z for carton in part.cartons), places])
    header = ["pallet", "from layer", "to layer", "letter", "cartons in each", DETAILS, "way up", "stop", "customer"]
    places = with_unit("along / across from the deck's corner (size)", units.length)
    return Listing([*header, "cartons in all", with_unit("from deck", units.length), places], rows)


def _places(part: layers.Part) -> str:
    def place(block: Block) -> str:
        size = f"{short(block.box.length)} \u00d7 {short(block.box.width)}"
        return f"{short(block.x)} / {short(block.y)} ({size})" + f", {block.pattern} of them" * (block.number > 1)

    return cut("\n".join(map(place, blocks_of(part.cartons))), LONGEST_CELL)


def loading_sheet(tour: Tour) -> Listing:
    units = tour.day.instance.units
    place = [with_unit(name, units.length) for name in ("from cab", "from left")]
    rows: list[list[Any]] = []
    if tour.day.instance.cargo == "boxes":
        loaded, in_blocks = 0, tour.day.has_blocks
        for number, (_, item, pose, blocks) in enumerate(tour.steps, 1):
            notes = ", ".join(["fragile"] * tour.day.box_types[item.kind].fragile + [pose] * (pose != UPRIGHT))
            for block in blocks:
                row = [number, loaded + 1, item.kind, item.details, item.stop + 1, block.box.customer, *block[:3]]
                rows.append([*row, _sides(block.box), *[block.number, block.pattern] * in_blocks, notes])
                loaded += block.number
        header = ["step", "load no.", "box type", DETAILS, "stop", "customer", *place]
        header += [with_unit("from floor", units.length), SIDES, *["boxes", f"boxes {SIDES}"] * in_blocks]
        return Listing([*header, "note"], rows)
    for order, pallet in enumerate(tour.floor_order, 1):
        if isinstance(pallet, Step):
            rows += [[order, *_loose(tour, pallet, block)] for block in pallet.blocks]
            continue
        turned = abs(pallet.length - tour.day.pallet_types[pallet.product].length) > TOLERANCE
        stops = ", ".join(str(stop + 1) for stop in tour.stops_of(pallet))
        compartment = tour.compartment_of(pallet)
        notes = ", ".join([compartment] * (compartment != "main") + ["turned"] * turned + stacked(tour, pallet))
        spot = [pallet.x, pallet.y, *[pallet.level or 0] * tour.day.has_stacks]
        rows.append([order, pallet.id, pallet.product, stops, *spot, tour.weight_of(pallet), notes])
    header = ["load no.", "pallet", "product", "for stops", *place, *["level"] * tour.day.has_stacks]
    return Listing([*header, with_unit("weight", units.weight), "note"], rows)


def _loose(tour: Tour, step: Step, block: Block) -> list[Any]:
    """In the columns of a pallet."""
    item, up = step.item, f"{tour.day.amount(block.z, 'length')} up" if block.z > TOLERANCE else "on the floor"
    notes = f"{counted(block.number, 'box')} of {_sides(block.box)}, {up}"
    spot = [block.x, block.y, *[None] * tour.day.has_stacks]
    return [None, item.kind, str(item.stop + 1), *spot, item.weight * block.number / item.number, notes]


def _sides(box: Box) -> str:
    return " \u00d7 ".join(map(short, (box.length, box.width, box.height)))


def collections(tour: Tour) -> Listing:
    """A row for each pallet, box or block that comes aboard, and for what takes no floor."""
    day, rows = tour.day, list[list[Any]]()
    for at, pickup in tour.pickups.items():
        whose = [at + 1, tour.customers[at].id]
        for pallet, item in zip(pickup.pallets, pickup.on_pallets, strict=True):
            weight, lane = (
                item.weight + day.pallet_types[pallet.product].tare,
                pallet.y if pallet.lane is None else pallet.lane,
            )
            row = [f"#{pallet.id} {pallet.product}", item.details, 1, weight, None]
            rows.append([*whose, *row, pallet.x, pallet.y, pallet.level or 0, lane, None])
        for block in pickup.blocks:
            box, item = block.box, pickup.item_of(block.box, block.number)
            notes = [
                _sides(box),
                pose_of(box, day.box_types[box.type]),
                *[f"{block.pattern} boxes"] * (block.number > 1),
            ]
            rows.append(
                [*whose, box.type, item.details, item.number, item.weight, None, *block[:3], None, ", ".join(notes)]
            )
        if pickup.loose or pickup.volume:
            rows.append([*whose, "loose goods", {}, None, pickup.loose, pickup.volume, *[None] * 5])
    units, cargo = day.instance.units, day.instance.cargo
    header = [
        "stop",
        "customer",
        "what",
        DETAILS,
        "count",
        with_unit("weight", units.weight),
        with_unit("volume", units.volume),
    ]
    header += [with_unit(name, units.length) for name in ("from cab", "from left")]
    header += [
        "level" if cargo == "pallets" else with_unit("from floor", units.length),
        with_unit("lane", units.length),
        "note",
    ]
    placed = cargo != "weight"
    kept = [True] * 4 + [placed, True, True] + [placed] * 3 + [cargo == "pallets", cargo == "boxes"]
    return _columns(Listing(header, rows), kept)


def order_lines(tour: Tour) -> Listing:
    """On a day of weights. A line that is cut between two visits has a row at each."""
    day, units = tour.day, tour.day.instance.units

    def note(line: Line) -> str | None:
        return "collected" if line.is_collected else "part of the line" if line.is_part else None

    rows = [
        [at + 1, customer.id, line.number, line.product, line.details, line.items, line.weight, line.volume, note(line)]
        for at, customer in enumerate(tour.customers)
        for line in (*tour.lines_at(at), *tour.lines_at(at, collected=True))
    ]
    header = ["stop", "customer", "order line", "product", DETAILS, "items", with_unit("weight", units.weight)]
    header += [with_unit("volume", units.volume), "note"]
    return _columns(Listing(header, rows), [True] * 7 + [day.has_volumes, True])


def manifest(tour: Tour) -> Listing:
    day = tour.day

    def halts(at: int) -> list[list[Any]]:
        spans = (span for span in tour.halts if span.stop == at)
        return [[None, s.activity, {}, "", None, Time(s.start), Time(s.end), halt_in_words(tour, s)] for s in spans]

    rows: list[list[Any]] = halts(-1)
    if not day.is_packed:
        rows.append([None, tour.origin.id, {}, "", None, None, Time(tour.leaves), ""])
    for at, customer in enumerate(tour.customers):
        work = "\n".join([*marks.breakdown_at(tour, at), *lateness(tour, at), *comes_off(tour, at)]).replace(INDENT, "")
        own = {"order": ", ".join(filter(None, tour.orders_at(at))), MAP_LINK: geo_link(customer)}
        own |= {RULES: "; ".join(marks.rules_at(tour, at)), CHANGE: "; ".join(marks.changes_at(tour, at))}
        details = without_lines(customer) | {header: text for header, text in own.items() if text}
        rows += halts(at)
        rows.append([at + 1, customer.id, details, day.windows(customer, "\n"), *map(Time, tour.times[at]), work])
    rows += halts(len(tour.customers))
    if tour.destination and not day.is_packed:
        rows.append([None, tour.destination.id, {}, "", Time(tour.returns), None, None, ""])
    header = ["stop", "customer", DETAILS, "window", "arrive", "start", "leave", "comes off, in this order"]
    if day.has_collections:
        header.append("comes aboard, in this order")
        rows = [[*row, row[0] and "\n".join(comes_aboard(tour, row[0] - 1)).replace(INDENT, "")] for row in rows]
    if day.has_transfers:
        header += ["transfer", with_unit("then aboard", day.instance.units.weight)]
        for row in rows:
            row += (
                ["\n".join(marks.transfers_at(tour, row[0] - 1)), tour.weights_aboard[row[0]]] if row[0] else [None] * 2
            )
    return _timed(day, Listing(header, rows))


def as_text(day: Day, listing: Listing) -> tuple[list[str], list[list[str]], list[bool]]:
    """Its header and its cells in words, and for each column whether it holds figures."""

    def shown(value: Any) -> str:
        if isinstance(value, Time):
            return day.clock(value)
        if isinstance(value, Money):
            return money(value)
        if isinstance(value, Duration):
            return day.duration(value)
        return short(value) if isinstance(value, float) else "" if value is None else str(value)

    figures = [any(isinstance(row[at], int | float) for row in listing.rows) for at in range(len(listing.header))]
    header = [
        title.split()[0] if any(isinstance(row[at], Duration) for row in listing.rows) else title  # cells have the unit
        for at, title in enumerate(listing.header)
    ]
    header = ["name" if title == VEHICLE_NAME else title for title in header]
    return header, [list(map(shown, row)) for row in listing.rows], figures


def listings(tour: Tour) -> dict[str, Listing]:
    placed = tour.day.instance.cargo != "weight"
    sheets = {"pick list": pick_list(tour), "loading sheet": loading_sheet(tour)} if placed else {}
    if any(pallet.boxes for pallet in tour.pallets):
        sheets = {"pick list": sheets["pick list"], "layers": layer_list(tour)} | sheets
    sheets |= {"order lines": order_lines(tour)} if tour.day.has_lines else {}
    return sheets | {"manifest": manifest(tour)} | ({"collections": collections(tour)} if tour.pickups else {})
