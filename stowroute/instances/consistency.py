"""Faults between an instance's records: repeated ids, unknown names, missing places, misshapen matrices."""

from collections.abc import Iterator
from itertools import islice
from math import inf

from stowroute.instances import limits
from stowroute.instances.cartons import carton_faults
from stowroute.instances.control import control_faults
from stowroute.instances.day import Day
from stowroute.instances.faults import suggestion
from stowroute.instances.records import figure
from stowroute.instances.rule_needs import unmet_needs
from stowroute.instances.travel import EARTH_RADIUS
from stowroute.instances.working_day import working_day_faults

MOST_TYPES_WITH_BANS = 63  # the search keeps a set of vehicle types in one word
MOST_FAULTS = 300
MOST_SLIPS = 3  # unknown products that are each told


def contradictions(instance: Day) -> list[str]:
    goods = (_cargo, unmet_needs, _orders, carton_faults, _pieces, _kits)
    checks = (_repeated_ids, _fleet, *goods, _bans, _soft_windows, working_day_faults, control_faults, _places)
    return list(islice((fault for check in checks for fault in check(instance)), MOST_FAULTS))


def _repeated_ids(instance: Day) -> Iterator[str]:
    for table in ("depots", "customers", "vehicle_types", "pallet_types", "box_types"):
        key = "product" if table == "pallet_types" else "id"
        first_seen: dict[str, int] = {}
        for row, record in enumerate(getattr(instance, table)):
            name = getattr(record, key)
            if first_seen.setdefault(name, row) != row:
                yield f"{table}.{row}.{key}: duplicate {key} {name!r}, already used by {table}.{first_seen[name]}"


def _fleet(instance: Day) -> Iterator[str]:
    if not instance.vehicle_types:
        yield "vehicle_types: is empty; give at least one vehicle type"
    sides = {"weight": (), "pallets": ("length", "width"), "boxes": ("length", "width", "height")}[instance.cargo]
    cargo = "loose boxes" if instance.has_loose_boxes else instance.cargo
    for row, vehicle in enumerate(instance.vehicle_types):
        for side in sides + ("height",) * instance.has_loose_boxes:
            if getattr(vehicle, side) is None:
                yield f"vehicle_types.{row}.{side} (id {vehicle.id!r}): is missing; loading {cargo} needs it"


def _cargo(instance: Day) -> Iterator[str]:
    known = {kind.id for kind in instance.box_types}
    for row, kind in enumerate(instance.box_types):
        for at, name in enumerate(kind.stacks_on or ()):
            if name not in known:
                hint = suggestion(name, known)
                yield f"box_types.{row}.stacks_on.{at} (id {kind.id!r}): unknown box type {name!r}{hint}"


def _orders(instance: Day) -> Iterator[str]:
    yield from _unknown_products(instance)
    box_types = {kind.id for kind in instance.box_types}
    for row, customer in enumerate(instance.customers):
        place, label = f"customers.{row}", f"(id {customer.id!r})"
        for line, boxes in enumerate(customer.boxes):
            if boxes.type not in box_types:
                hint = suggestion(boxes.type, box_types) or "; box_types does not list it"
                yield f"{place}.boxes.{line}.type {label}: unknown box type {boxes.type!r}{hint}"
        if customer.weight is not None and instance.cargo == "pallets":
            yield f"{place}.weight {label}: with pallet_types, a customer's weight is that of its goods lines"
        if customer.lines and instance.cargo != "weight":
            yield f"{place}.lines {label}: is only for a day without pallet_types or box_types"


def _unknown_products(instance: Day) -> Iterator[str]:
    """Many of them have one cause, which is most often that they are SKUs."""
    products = dict.fromkeys(kind.product for kind in instance.pallet_types)
    unknown = [
        (f"customers.{row}.goods.{line}.product (id {customer.id!r})", goods.product)
        for row, customer in enumerate(instance.customers)
        for line, goods in enumerate(customer.goods)
        if goods.product not in products
    ]
    names = list(dict.fromkeys(name for _, name in unknown))
    for place, name in unknown[:1] if len(unknown) > MOST_SLIPS else unknown:
        hint = suggestion(name, products) if len(names) <= MOST_SLIPS else ""
        others = ", ".join(f"{other!r:.30}" for other in names[1:4]) + ", ..." * (len(names) > 4)
        more = f" ({len(unknown):,} lines have it{f' or another: {others}' if others else ''})"
        yield f"{place}: unknown product {name!r}{more * (len(unknown) > MOST_SLIPS)}{hint or _about(list(products))}"


def _about(products: list[str]) -> str:
    listed = ", ".join(products[:8]) + ", ..." * (len(products) > 8) or "none"
    return (
        f"; pallet_types does not list it. A product is a kind of goods that share a pallet, such as chilled, and "
        f"pallet_types has {listed}. An article's code goes in `sku`, a column or a detail of its own"
    )


def _pieces(instance: Day) -> Iterator[str]:
    """Each box and pallet gets a row in the plan, so their number is limited. Loose items are only counted."""
    kinds, pieces = {kind.product: kind for kind in instance.pallet_types}, []
    for row, customer in enumerate(instance.customers):
        pieces.append(float(sum(line.count for line in customer.boxes)))
        if collection := customer.collect:
            pieces[-1] += sum(line.count for line in collection.goods or collection.boxes)
        for number, line in enumerate(customer.goods):
            if line.count > limits.MOST_ITEMS:
                cause = limits.past(line.count, limits.MOST_ITEMS, "items")
                yield f"customers.{row}.goods.{number}.count (id {customer.id!r}): {cause}"
            if kind := kinds.get(line.product):
                filled = max((line.volume or 0) / (kind.max_volume or inf), line.weight / (kind.max_weight or inf))
                pieces[-1] += line.count if line.ready or line.type else min(filled, line.count)
    if sum(pieces) > limits.MOST_PIECES:
        row = pieces.index(max(pieces))
        total = limits.past(sum(pieces), limits.MOST_PIECES, "boxes" if instance.box_types else "pallets")
        yield f"customers.{row} (id {instance.customers[row].id!r}): orders {pieces[row]:,.0f}, and the day {total}"


def _kits(instance: Day) -> Iterator[str]:
    for row, customer in enumerate(instance.customers):
        counts: dict[str, int] = {}
        for number, line in enumerate(customer.boxes):
            if line.kit is not None and counts.setdefault(line.kit, line.count) != line.count:
                cause = f"is {line.count}, but another part of kit {line.kit!r} has {counts[line.kit]}"
                yield f"customers.{row}.boxes.{number}.count (id {customer.id!r}): {cause}"


def _bans(instance: Day) -> Iterator[str]:
    tables = {
        "vehicle_types": ("vehicle type", {vehicle.id for vehicle in instance.vehicle_types}),
        "apart_from": ("customer", {customer.id for customer in instance.customers}),
    }
    for row, customer in enumerate(instance.customers):
        label = f"(id {customer.id!r})"
        for field, (what, known) in tables.items():
            for at, name in enumerate(getattr(customer, field) or ()):
                if name not in known:
                    yield f"customers.{row}.{field}.{at} {label}: unknown {what} {name!r}{suggestion(name, known)}"
        if customer.id in customer.apart_from:
            yield f"customers.{row}.apart_from {label}: names the customer itself"
        if customer.vehicle_types == ():
            yield f"customers.{row}.vehicle_types {label}: is empty; leave it out to allow every type"
    if len(instance.vehicle_types) > MOST_TYPES_WITH_BANS:
        for field in ("vehicle_types", "needs", "depots", "vehicle"):
            if any(getattr(customer, field) for customer in instance.customers):
                yield f"vehicle_types: where customers list their {field}, the limit is {MOST_TYPES_WITH_BANS} types"


def _soft_windows(instance: Day) -> Iterator[str]:
    for row, customer in enumerate(instance.customers):
        label = f"(id {customer.id!r})"
        if not (windows := customer.all_windows):
            for field in (field for field in ("lateness_cost", "latest") if getattr(customer, field) is not None):
                yield f"customers.{row}.window {label}: is missing; {field} needs it"
        elif customer.latest is not None and customer.latest < windows[-1][1]:
            which = "the last window" if len(windows) > 1 else "the window"
            cause = f"is {figure(customer.latest)}, before {which} ends at {figure(windows[-1][1])}"
            yield f"customers.{row}.latest {label}: {cause}"


def _places(instance: Day) -> Iterator[str]:
    """A day has all its places, or none."""
    if instance.has_places:
        yield from missing_places(instance)


def missing_places(instance: Day) -> Iterator[str]:
    """What the day lacks for routing."""
    if not instance.depot and not instance.depots:
        yield "depot: is missing"
    else:
        yield from _matrices(instance) if instance.travel else _coordinates(instance)


def _matrices(instance: Day) -> Iterator[str]:
    size, depots = len(instance.places), len(instance.all_depots)
    need = f"{'the depot' if depots == 1 else f'{depots} depots'} and {size - depots} customers need {size}"
    for name in ("distance", "time"):
        matrix = getattr(instance.travel, name)
        if matrix is None:
            continue
        if len(matrix) != size:
            yield f"travel.{name}: has {len(matrix)} rows; {need}"
            continue
        for row, cells in enumerate(matrix):
            if len(cells) != size:
                yield f"travel.{name}.{row}: has {len(cells)} entries; {need}"


def _coordinates(instance: Day) -> Iterator[str]:
    first = instance.all_depots[0]
    if first.x is None and first.lat is None:
        where = "depot" if instance.depot else f"depots.0 (id {first.id!r})"
        yield f"{where}: has no place; give x and y, lat and lon, or travel matrices"
        return
    on_globe = first.lat is not None
    pair, model = "lat and lon" if on_globe else "x and y", "the depot" if instance.depot else "the first depot"
    for table in ("depots", "customers"):
        for row, place in enumerate(getattr(instance, table)):
            if (place.lat if on_globe else place.x) is None:
                yield f"{table}.{row} (id {place.id!r}): needs {pair}, like {model}"
    if on_globe and (instance.units.distance or "km").lower() not in EARTH_RADIUS:
        yield f"units.distance: lat/lon places need one of {', '.join(EARTH_RADIUS)}, not {instance.units.distance!r}"
