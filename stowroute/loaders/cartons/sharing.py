"""The carton loader's answers to the search.

The pallet loader picks and lays out stand-ins for the cartons (`stand_ins.py`). Only once it has a load within the
cap are the pallets that orders share really built. A run of orders that cannot be is barred, and it picks again.
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.records import Row, Table
from stowroute.jit.rng import mix
from stowroute.jit.sibling import sibling
from stowroute.loaders.boxes.blocks.state import BEST
from stowroute.loaders.cartons.building import MOST_DROPS, Site, build, offer
from stowroute.loaders.cartons.parameters import CartonParams
from stowroute.loaders.interface import NO_LOAD, attempt, estimate, register
from stowroute.loaders.pallets.cargo import PalletCargo, Picking
from stowroute.loaders.pallets.picking import add_line, items_topped_up

LONG_RUNS = -1 << MOST_DROPS  # as `Order.barred`
SMALLEST_UP, EVENLY, WAYS = range(3)  # to share an order between two pallets
FAILURES, BUILDS, OUTCOME = 0x3F, 0x40, 0x7F  # the low bits of an entry of `CartonCargo.outcomes`


class Carton(Row):
    """So many cartons of one order, of those that are not on its full pallets."""

    kind: int  # their box type
    count: int  # how many


class Member(Row):
    """An order in the run in hand."""

    order: int  # its row of `Orders.orders`
    first: int  # the first of the run's pallets that it has cartons on
    last: int  # the last


class Portion(Row):
    """The cartons of one type and one order on one pallet."""

    pallet: int  # counted along the run
    member: int  # likewise
    kind: int  # their box type
    count: int  # how many


class CartonCargo(NamedTuple):
    """All that the carton kernels read and write, for the vehicle types whose pallets may be equally high."""

    serves: np.ndarray  # by vehicle type: whether it is one of those
    others: int  # the `Address` of the cargo for some other types; 0 if none are left
    column: int  # of `demand`, at which those of `pallets` begin
    params: CartonParams
    efforts: np.ndarray  # EFFORTS
    pallets: PalletCargo  # of the stand-ins. Its table of orders is its own
    site: Site
    decks: np.ndarray  # by product: its first deck, and one past its last; the same if it is not built
    cartons: Table[Carton]  # one order's after another's, those that go highest first
    first_carton: np.ndarray  # by order: where its cartons begin
    left: np.ndarray  # by row of `cartons`: those that are on no pallet yet
    members: Table[Member]
    portions: Table[Portion]  # the run's last pallet first, and each pallet's from the top down
    outcomes: np.ndarray  # a hash table of the pallets tried. Workers share it without locks: an entry is one word


@inlined
def _for_vehicle(cargo: CartonCargo, vehicle: int) -> CartonCargo:
    while not cargo.serves[vehicle]:
        cargo = sibling(cargo, cargo.others)
    return cargo


def _estimate(cargo: CartonCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    own = _for_vehicle(cargo, vehicle)
    return estimate(own.pallets, vehicle, aboard[own.column :], added[own.column :], optimism)


def _attempt(cargo: CartonCargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    own = _for_vehicle(cargo, vehicle)
    pallets, orders, least = own.pallets, own.pallets.orders, 0
    for position in range(len(stops)):
        for number in range(orders.first_order[stops[position]], orders.first_order[stops[position] + 1]):
            orders.orders[number].barred = LONG_RUNS if own.first_carton[number + 1] > own.first_carton[number] else 0
    efforts = own.params.efforts if try_number < pallets.params.tries else len(own.efforts)
    request, asked, load_cost = pallets.request[0], pallets.request[0].least_mixed, NO_LOAD
    for _ in range(1 + own.params.repickings + try_number):
        load_cost, least = attempt(pallets, vehicle, stops, try_number, cap)
        if load_cost == NO_LOAD or not own.params.efforts:
            break
        failures = _bar_runs(own, pallets.front, efforts) + _bar_runs(own, pallets.middle, efforts)
        if not failures + _bar_runs(own, pallets.main, efforts):
            break
        # It never goes back to fewer, so a cap of just the cost that it ends with leads the same way again.
        request.least_mixed = _mixed_in(pallets.front) + _mixed_in(pallets.middle) + _mixed_in(pallets.main)
        load_cost = NO_LOAD
    request.least_mixed = asked
    return load_cost, least


@inlined
def _mixed_in(picking: Picking) -> int:
    start, mixed = 0, 0
    while start < picking.compartment[0].deliveries:
        start, mixed = picking.chosen[start], mixed + picking.chosen[start] - start - 1
    return mixed


@compiled
def _bar_runs(cargo: CartonCargo, picking: Picking, efforts: int) -> int:
    """Those of the chosen picking that cannot be built. Returns how many."""
    start, failures = 0, 0
    while start < picking.compartment[0].deliveries:
        end, first = picking.chosen[start], picking.deliveries[start]
        if end > start + 1 and cargo.first_carton[first.order + 1] > cargo.first_carton[first.order]:
            for number in range(start, end):
                cargo.members[number - start].order = picking.deliveries[number].order
            way = 0
            while way < WAYS and not _builds_all(cargo, first.product, _share_out(cargo, end - start, way), efforts):
                way += 1
            if way == WAYS:
                cargo.pallets.orders.orders[first.order].barred |= 1 << (end - start - 1)
                failures += 1
        start = end
    return failures


@kernel
def share_out(cargo: CartonCargo, count: int, way: int) -> int:
    return _share_out(cargo, count, way) if count else 0


@compiled
def _share_out(cargo: CartonCargo, count: int, way: int) -> int:
    """Writes the `portions` of so many `members`, on the pallets that their stand-ins are on. Returns how many, or 0.

    It works backwards, as a pallet is built. An order that is on two pallets is on top of the later one.
    """
    members, pallets, volume, weight = cargo.members, _follow_picking(cargo, count), 0.0, 0.0
    for number in range(count):
        for row in range(cargo.first_carton[members[number].order], cargo.first_carton[members[number].order + 1]):
            cargo.left[row] = cargo.cartons[row].count
        own_volume, own_weight = _left_of(cargo, number)
        volume, weight = volume + own_volume, weight + own_weight
    product = cargo.pallets.orders.orders[members[0].order].product
    max_weight, written, lowest = cargo.site.decks[cargo.decks[product, 0]].max_weight, 0, count - 1
    for pallet in range(pallets - 1, -1, -1):
        top, before, below_volume, below_weight = lowest, written, 0.0, 0.0
        while top and members[top - 1].last >= pallet:
            own_volume, own_weight = _left_of(cargo, top)
            top, below_volume, below_weight = top - 1, below_volume + own_volume, below_weight + own_weight
        if members[top].first < pallet:  # it makes this pallet as full as those that are still to come
            own_volume, own_weight = _left_of(cargo, top)
            share, surplus = (volume / (pallet + 1) - below_volume) / own_volume, weight - pallet * max_weight
            if surplus > below_weight and own_weight:
                share = max(share, (surplus - below_weight) / own_weight)
            written = _take_some(cargo, pallet, top, written, share, max_weight - below_weight, way)
            if written == before:
                return 0
        for number in range(top + (members[top].first < pallet), lowest + 1):
            written = _take_all(cargo, pallet, number, written)
        for index in range(before, written):
            portion, kind = cargo.portions[index], cargo.site.boxes.kinds[cargo.portions[index].kind]
            volume, weight = volume - portion.count * kind.volume, weight - portion.count * kind.weight
        lowest = top - (members[top].first == pallet)
    return written


@inlined
def _follow_picking(cargo: CartonCargo, count: int) -> int:
    """Notes the pallets that each member is on, and returns how many there are. Its stand-in is its last line."""
    orders, made, volume, weight = cargo.pallets.orders, 0, -1.0, 0.0
    for number in range(count):
        member = cargo.members[number]
        order = orders.orders[member.order]
        line = orders.lines[order.end_line - 1]
        topped_up = items_topped_up(orders.products[order.product], line, volume, weight)
        opened, volume, weight = add_line(line, topped_up, volume, weight)
        member.first, member.last, made = made - (topped_up > 0), made + opened - 1, made + opened
    return made


@inlined
def _left_of(cargo: CartonCargo, member: int) -> tuple[float, float]:
    """Their volume and weight."""
    order, volume, weight = cargo.members[member].order, 0.0, 0.0
    for row in range(cargo.first_carton[order], cargo.first_carton[order + 1]):
        kind = cargo.site.boxes.kinds[cargo.cartons[row].kind]
        volume, weight = volume + cargo.left[row] * kind.volume, weight + cargo.left[row] * kind.weight
    return volume, weight


@inlined
def _take(cargo: CartonCargo, pallet: int, member: int, row: int, count: int, written: int) -> int:
    if not count:
        return written
    portion = cargo.portions[written]
    portion.pallet, portion.member, portion.kind, portion.count = pallet, member, cargo.cartons[row].kind, count
    cargo.left[row] -= count
    return written + 1


@inlined
def _take_all(cargo: CartonCargo, pallet: int, member: int, written: int) -> int:
    order = cargo.members[member].order
    for row in range(cargo.first_carton[order], cargo.first_carton[order + 1]):
        written = _take(cargo, pallet, member, row, cargo.left[row], written)
    return written


@inlined
def _take_some(
    cargo: CartonCargo, pallet: int, member: int, written: int, share: float, weight: float, way: int
) -> int:
    """About this share of its volume, within this weight. It takes one carton if it can, and leaves one."""
    order, before, spare = cargo.members[member].order, written, -1
    owed = share * _left_of(cargo, member)[0] if way == SMALLEST_UP else 0.0
    for row in range(cargo.first_carton[order], cargo.first_carton[order + 1]):
        spare += cargo.left[row]
    for row in range(cargo.first_carton[order], cargo.first_carton[order + 1]):
        kind, count = cargo.site.boxes.kinds[cargo.cartons[row].kind], 0
        owed += share * cargo.left[row] * kind.volume if way == EVENLY else 0.0
        while count < min(cargo.left[row], spare) and kind.weight <= weight:
            if owed < kind.volume / 2 and (count or written > before):
                break
            count, owed, weight = count + 1, owed - kind.volume, weight - kind.weight
        written, spare = _take(cargo, pallet, member, row, count, written), spare - count
    return written


@inlined
def _builds_all(cargo: CartonCargo, product: int, portions: int, efforts: int) -> bool:
    first = 0
    for end in range(1, portions + 1):
        if end == portions or cargo.portions[end].pallet != cargo.portions[first].pallet:
            if not _builds(cargo, product, cargo.portions[first:end], efforts):
                return False
            first = end
    return portions > 0


@inlined
def _builds(cargo: CartonCargo, product: int, portions: Table[Portion], efforts: int) -> bool:
    """Whether one of the first so many efforts builds the pallet. What is remembered only saves time."""
    digest, top = mix(np.uint64(0), product), portions[0].member
    for index in range(len(portions)):
        portion = portions[index]
        digest = mix(mix(digest, portion.kind * MOST_DROPS + portion.member - top), portion.count)
    key = int(np.int64(digest >> np.uint64(1)))
    slot = key % len(cargo.outcomes)
    known = cargo.outcomes[slot]
    outcome = known & OUTCOME if known | OUTCOME == key | OUTCOME else 0
    while not outcome & BUILDS and outcome < efforts:
        outcome = _after_an_effort(cargo, product, portions, outcome)
        cargo.outcomes[slot] = key & ~OUTCOME | outcome
    return outcome & BUILDS != 0 and outcome & FAILURES < efforts


@compiled
def _after_an_effort(cargo: CartonCargo, product: int, portions: Table[Portion], effort: int) -> int:
    """The outcome: BUILDS with the efforts before this one, or else the efforts that are of no use."""
    site, top, missing = cargo.site, portions[0].member, 1.0
    if len(portions) > min(cargo.efforts[effort, 2], len(site.boxes.lines)):
        return FAILURES
    for line in range(len(portions)):
        offer(site, line, portions[line].member - top, portions[line].kind, portions[line].count, 1.0)
    job, best = site.boxes.building.job[0], site.boxes.building.loads[BEST]
    for deck in range(cargo.decks[product, 0], cargo.decks[product, 1]):
        build(
            site, deck, portions[len(portions) - 1].member - top + 1, cargo.efforts[effort, 0], cargo.efforts[effort, 1]
        )
        if best.boxes == job.boxes:
            return BUILDS | effort
        missing = min(missing, (job.volume - best.volume) / job.room)
    return FAILURES if effort and missing > cargo.params.give_up else effort + 1


register(CartonCargo, _estimate, _attempt)
