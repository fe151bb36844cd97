"""What the driver does at each stop and between stops, in words."""

from stowroute.instances.plan import Move, Pallet
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import amount
from stowroute.reports.blocks import Block
from stowroute.reports.box_steps import UPRIGHT, pose_of
from stowroute.reports.details import OF_A_LINE, OF_A_PLACE, name_of, under_headers
from stowroute.reports.goods import Item
from stowroute.reports.listed_lines import Line
from stowroute.reports.pickups import Pickup
from stowroute.reports.tours import Day, Tour
from stowroute.reports.wording import counted, short
from stowroute.validators.timetable import Span

INDENT = "\u00a0" * 3


def comes_off(tour: Tour, at: int) -> list[str]:
    """In the order of unloading. Under a pallet stand the lines that have an SKU or a description."""
    day = tour.day
    transfers = []
    for pickup in tour.transfers_to(at):
        transfers += [*unplaced_off(tour, pickup), *_listed(day, tour.lines_at(pickup.stop, collected=True))]
    if day.instance.cargo == "weight":
        return [*weight_off(tour, at), *transfers] or ["nothing"]
    several = len(tour.orders_at(at) or {item.order for item in tour.items_taken_over(at)}) > 1

    def line(item: Item) -> str:
        return f"{INDENT}{item.number:,} \u00d7 {item.named}" + f" ({item.order})" * (several and bool(item.order))

    lines = []
    for pallet, move in moves_at(tour, at):
        own = items_off(tour, at, pallet)
        lines += [_pallet_off(tour, at, pallet, move), *(line(item) for item in own if item.named)]
    if own := [item for item in tour.items_taken_over(at) if item.named]:
        lines += ["its order, on those pallets:", *map(line, own)]
    for pickup in reversed(tour.transfers_to(at)):  # they went in after the deliveries
        if pickup.boxes:
            lines += [f"{counted(len(pickup.boxes), 'box')} from {stop_in_words(tour, pickup.stop)}"]
            lines += map(line, pickup.boxed_items)
    if own := [item for item in reversed(tour.boxed_items) if item.stop == at]:
        lines += [counted(sum(item.number for item in own), "box"), *map(line, own)]
    return [*lines, *transfers] or ["nothing"]


def weight_off(tour: Tour, at: int) -> list[str]:
    """On a day of weights: what comes from the depot."""
    day = tour.day
    volume = "" if (bulk := tour.volume_at(at)) is None else f", volume {day.amount(bulk, 'volume')}"
    weight = f"weight {day.amount(tour.weight_at(at), 'weight')}{volume}"
    return [weight, *_listed(day, tour.lines_at(at))] if tour.delivers_at(at) else []


def unplaced_off(tour: Tour, pickup: Pickup) -> list[str]:
    """The part of a transfer that is no pallet or box."""
    return [f"from {stop_in_words(tour, pickup.stop)}: {words}" for words in loose_aboard(tour, pickup)]


def stop_in_words(tour: Tour, at: int) -> str:
    name = name_of(customer := tour.customers[at])
    if handover := tour.day.roadside.get(customer.id):
        name = name_of(tour.day.customer(handover.owner)) if handover.is_left else f"vehicle {handover.vehicle}"
    return f"stop {at + 1} ({name})"


def _sender_of(tour: Tour, at: int, pallet: Pallet) -> Pickup | None:
    return next((pickup for pickup in tour.transfers_to(at) if pallet in pickup.pallets), None)


def items_off(tour: Tour, at: int, pallet: Pallet) -> list[Item]:
    """What this stop takes of a pallet, from the top down."""
    if pickup := _sender_of(tour, at, pallet):
        return [] if tour.is_an_order(pickup) else [pickup.on_pallets[pickup.pallets.index(pallet)]]
    return [item for item in reversed(tour.items_on(pallet)) if item.stop == at]


def comes_aboard(tour: Tour, at: int) -> list[str]:
    if not (pickup := tour.pickups.get(at)):
        return []
    return ([] if pickup.off is None else [f"for {stop_in_words(tour, pickup.off)}"]) + pieces_aboard(tour, pickup)


def pieces_aboard(tour: Tour, pickup: Pickup) -> list[str]:
    """In the order of loading, each piece with its place."""
    lines, at = [], pickup.stop
    for pallet, item in zip(pickup.pallets, pickup.on_pallets, strict=True):
        lines += [pallet_aboard(tour, pallet), *[f"{INDENT}{item.named}"] * bool(item.named)]
    if pickup.boxes:
        lines += [counted(len(pickup.boxes), "box"), *(INDENT + block_aboard(tour, pickup, b) for b in pickup.blocks)]
    return [*lines, *loose_aboard(tour, pickup), *_listed(tour.day, tour.lines_at(at, collected=True))] or ["nothing"]


def _listed(day: Day, lines: list[Line]) -> list[str]:
    """The lines of a day of weights. A lone one that has only its weight would say nothing new."""
    several = len({line.order for line in lines}) > 1

    def what(line: Line) -> str:
        others = under_headers(day.instance, line.details, (*OF_A_PLACE, *OF_A_LINE))
        return ", ".join(filter(None, (line.named, *others)))

    def in_words(line: Line) -> str:
        count = f"{short(line.items)} \u00d7 " if line.items else "part of " * line.is_part
        order = f" ({line.order})" * (several and bool(line.order))
        weight = f", {day.amount(line.weight, 'weight')}" if line.weight else ""
        return f"{INDENT}{count}{what(line) or f'line {line.number}'}{order}{weight}"

    return [] if len(lines) == 1 and not (what(lines[0]) or lines[0].items) else list(map(in_words, lines))


def loose_aboard(tour: Tour, pickup: Pickup) -> list[str]:
    day = tour.day
    amounts = {"weight": pickup.loose, "volume": pickup.volume}
    words = ", ".join(f"{name} {day.amount(value, name)}" for name, value in amounts.items() if value)
    return [words + ", which takes no floor" * (day.instance.cargo != "weight")] if words else []


def place_in_words(day: Day, x: float, y: float) -> str:
    along = f"{day.amount(x, 'length')} from the cab" if x > TOLERANCE else "against the cab"
    return f"{along}, {day.amount(y, 'length') + ' from' if y > TOLERANCE else 'at'} the left wall"


def pallet_aboard(tour: Tour, pallet: Pallet) -> str:
    steps = [*tour.side_door_of(pallet), place_in_words(tour.day, pallet.x, pallet.y), *stacked(tour, pallet)]
    if pallet.lane is not None and abs(shift := pallet.y - pallet.lane) > TOLERANCE:
        steps.append(
            f"push it in and then slide it {tour.day.amount(abs(shift), 'length')} {'right' if shift > 0 else 'left'}"
        )
    return f"#{pallet.id} {pallet.product}: {', '.join(steps)}"


def block_aboard(tour: Tour, pickup: Pickup, block: Block) -> str:
    day, box = tour.day, block.box
    steps = [
        place_in_words(day, block.x, block.y),
        f"{day.amount(block.z, 'length')} up" if block.z > TOLERANCE else "on the floor",
    ]
    steps += [pose for pose in [pose_of(box, day.box_types[box.type])] if pose != UPRIGHT]
    steps += [f"its side of {short(box.length)} along the hold"] * (abs(box.length - box.width) > TOLERANCE)
    steps += [f"{block.pattern} along, across and up"] * (block.number > 1)
    return f"{block.number:,} \u00d7 {pickup.item_of(box).named}: {', '.join(steps)}"


def stacked(tour: Tour, pallet: Pallet) -> list[str]:
    """A few words if it stands on another."""
    under = tour.under(pallet)
    return [f"level {pallet.level}" + (f" on #{under.id}" if under else "")] if pallet.level else []


def lateness(tour: Tour, at: int) -> list[str]:
    late = tour.route.stops[at].lateness or 0
    return [f"Late by {amount(tour.day.instance, late, 'time')}"] if round(late, 3) else []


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


def moves_at(tour: Tour, at: int) -> list[tuple[Pallet, Move]]:
    """A plan without an unloading rule may list no moves; its pallets then come straight out."""
    due = [pallet for pallet in tour.pallets if at in tour.stops_of(pallet)]
    due += [pallet for pickup in tour.transfers_to(at) for pallet in pickup.pallets]
    pallets = {pallet.id: pallet for pallet in (*tour.collected_pallets, *tour.pallets)}
    moves, own = tour.route.stops[at].unload, [Move(pallet=pallet.id, lane=pallet.y) for pallet in due[::-1]]
    return [(pallets[move.pallet], move) for move in moves or own]


def slide(day: Day, pallet: Pallet, move: Move) -> str | None:
    """Left and right are as seen from the rear door."""
    shift = move.lane - pallet.y
    return f"{day.amount(abs(shift), 'length')} {'right' if shift > 0 else 'left'}" if abs(shift) > TOLERANCE else None


def _pallet_off(tour: Tour, at: int, pallet: Pallet, move: Move) -> str:
    pickup, items = _sender_of(tour, at, pallet), sum(item.number for item in items_off(tour, at, pallet))
    what = f"from {stop_in_words(tour, pickup.stop)}" if pickup else counted(items, "item")
    steps = tour.side_door_of(pallet) + [f"slide {way}" for way in [slide(tour.day, pallet, move)] if way]
    steps += [*stacked(tour, pallet), what] + ["put it back"] * (at < max(tour.stops_of(pallet), default=0))
    return f"#{pallet.id} {pallet.product}: {', '.join(steps)}"
