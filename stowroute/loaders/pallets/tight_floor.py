"""A plan's load with a tight floor: into the arrays of `tightening.py`, and back."""

import math
from collections.abc import Sequence

import numpy as np

from stowroute.cpsat_model.floor import MAIN, MIDDLE, Spot
from stowroute.cpsat_model.pallet_balance import weights_by_stop
from stowroute.cpsat_model.pallet_load import Collected, PalletLoads, Standing
from stowroute.instances.plan import Pallet
from stowroute.jit.records import new_table, table_of
from stowroute.jit.reference import by_reference
from stowroute.jit.rng import new_rng
from stowroute.loaders.balance import new_balance
from stowroute.loaders.interface import Load
from stowroute.loaders.pallets import cargo
from stowroute.loaders.pallets.placement import written
from stowroute.loaders.pallets.stance import Floor, Place, Stack
from stowroute.loaders.pallets.tightening import tighten
from stowroute.problem.orders import Picked
from stowroute.problem.problem import Stops

UNITS = 50_000  # at least, along a floor: an axle limit or a plan from elsewhere puts pallets between the grid's lines
MOST_MOVES = 3000  # of the search, in a load of up to `SMALL` stacks
SMALL = 20  # a move's work grows with the square of the stacks, so larger loads get fewer


def tight_load(loads: PalletLoads, vehicle: int, stops: Stops, load: Load) -> Load:
    """The same pallets in the same stacks. It is the load as given, if nothing is gained."""
    placed = _read(loads, stops, load, _parts(loads, vehicle))
    moved = tightened(loads, vehicle, stops, placed) if placed else None
    return written(loads, vehicle, stops, moved, _parts(loads, vehicle)) if moved else load


def _parts(loads: PalletLoads, vehicle: int) -> int:
    """Of a step of the grid. A power of ten keeps the coordinates plain."""
    return int(10 ** max(math.ceil(math.log10(UNITS / max(loads.holds[vehicle].length, 1))), 0))


def _read(loads: PalletLoads, stops: Stops, load: Load, parts: int) -> list[Standing]:
    products = {kind.product: number for number, kind in enumerate(loads.kinds)}
    places, unit = {loads.problem.name(stop): stop for stop in stops}, float(loads.grid.step) / parts

    def spot(pallet: Pallet) -> Spot:
        kind, shape = loads.kinds[products[pallet.product]], loads.shapes[products[pallet.product]]
        turned = kind.rotate and abs(pallet.length - kind.width) < abs(pallet.length - kind.length)
        along, across = (shape.width, shape.length) if turned else (shape.length, shape.width)
        return Spot(round(pallet.x / unit), round(pallet.y / unit), along * parts, across * parts)

    placed = []
    for pallet in load.pallets or ():
        goods = tuple((places[pick.customer], pick.line, pick.count) for pick in pallet.goods)
        in_order = tuple(sorted(goods, key=lambda pick: stops.index(pick[0])))
        placed.append(Standing(Picked(products[pallet.product], in_order), spot(pallet)))
    for stop, pallets in zip(stops, load.collected or (), strict=False):
        unnamed = loads.collected((stop,))
        # A plan from elsewhere need not say which line a collected pallet is of. Those that do say go first.
        for piece in sorted((p for p in pallets if isinstance(p, Pallet)), key=lambda p: not p.goods):
            alike = [own for own in unnamed if own.product == products[piece.product]]
            own = next(own for own in alike if not piece.goods or own.goods[0][1] == piece.goods[0].line)
            unnamed.remove(own)
            placed.append(Standing(own, spot(piece)))
    return placed


def tightened(loads: PalletLoads, vehicle: int, stops: Stops, placed: Sequence[Standing]) -> list[Standing] | None:
    """None if they stand as they should already."""
    stacks: dict[tuple[int, Spot, int], list[Picked]] = {}
    taken: dict[Spot, tuple[int, int]] = {}  # from when and until when, by its latest stack
    for pallet, spot in sorted(placed, key=lambda standing: loads.stay(standing.pallet, stops)[0]):
        since, until = loads.stay(pallet, stops)
        if spot in taken and taken[spot][1] > since:
            since, until = taken[spot][0], max(taken[spot][1], until)
        taken[spot] = since, until
        stacks.setdefault((loads.zone[pallet.product], spot, since), []).append(pallet)
    keys = sorted(stacks)
    floor = _floor(loads, vehicle, stops, [stacks[key] for key in keys], [spot for _, spot, _ in keys])
    if not tighten(by_reference(floor), int(MOST_MOVES * min(SMALL / max(len(keys), 1), 1) ** 2)):
        return None
    rows = floor.best[["stack", "x", "y", "length", "width"]].tolist()
    moved = [Standing(pallet, Spot(*spot)) for stack, *spot in rows for pallet in stacks[keys[stack]]]
    return None if set(moved) == set(placed) else moved


def _floor(loads: PalletLoads, vehicle: int, stops: Stops, stacks: list[list[Picked]], spots: list[Spot]) -> Floor:
    instance, hold, parts = loads.problem.instance, loads.holds[vehicle], _parts(loads, vehicle)
    each = 2 + any(loads.is_pile)  # stops for a customer
    position, words = {stop: at for at, stop in enumerate(stops)}, -(-each * len(stops) // cargo.MASK_BITS)
    straight = sum(1 << each * at + 1 for at in range(len(stops))) if any(loads.is_pile) else 0
    due, blocks = np.zeros((2, words, len(stacks)), np.int64)
    leaving, rows = np.zeros((len(stops) + 1, len(stacks))), []
    for number, pallets in enumerate(stacks):
        since, until, comes_out, stays = each * len(stops), 0, 0, 0
        for pallet in pallets:
            if isinstance(pallet, Collected):
                joins, leaves = loads.stay(pallet, stops)
                joins, leaves = each * joins + each - 1, each * leaves
                when = [joins, leaves] if leaves < each * len(stops) else [joins]
            else:
                when = [each * position[stop] + loads.is_pile[pallet.product] for stop in pallet.customers]
                joins, leaves = -1, when[-1]
            own = sum(1 << stop for stop in when)
            since, until, comes_out = min(since, joins), max(until, leaves), comes_out | own
            stays |= ((1 << leaves) - (1 << joins + 1)) & ~own
            for at, weight in weights_by_stop(loads, pallet, stops).items():
                leaving[at, number] += weight
        for word in range(words):
            due[word, number], blocks[word, number] = (_word(bits, word) for bits in (comes_out, stays))
        rows.append((since, until, loads.kinds[pallets[0].product].rotate))
    places = table_of(Place, [(number, *spot, 0) for number, spot in enumerate(spots)])
    balance = new_balance(instance, float(loads.grid.step) / parts, loads.grid.error)
    return Floor(
        rule=cargo.RULES[instance.unloading],
        length=hold.length * parts,
        width=hold.width * parts,
        partition=hold.partition * parts,
        middle=sum(loads.zone[pallets[0].product] < MIDDLE for pallets in stacks),
        main=sum(loads.zone[pallets[0].product] < MAIN for pallets in stacks),
        stacks=table_of(Stack, rows),
        due=due,
        blocks=blocks,
        straight=np.array([_word(straight, word) for word in range(words)], np.int64),
        aboard=np.ascontiguousarray(np.cumsum(leaving[::-1], axis=0)[::-1]),
        axles=balance.axles[vehicle],
        sides=np.array([balance.side_limits[vehicle], 0.0 if balance.quantum else np.inf]),
        current=places,
        trial=places.copy(),
        best=places.copy(),
        pallets=new_table(cargo.Pallet, len(stacks)),
        standing=np.arange(len(stacks)),
        rng=new_rng(),
    )


def _word(bits: int, word: int) -> int:
    return bits >> cargo.MASK_BITS * word & (1 << cargo.MASK_BITS) - 1
