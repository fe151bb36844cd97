"""From pallets with places to a plan's load: final coordinates, and the moves at each stop."""

from collections.abc import Sequence

from stowroute.cpsat_model.floor import Spot
from stowroute.cpsat_model.pallet_load import PalletLoads, Standing
from stowroute.instances.plan import Move, Pallet, Pick
from stowroute.loaders.interface import Load
from stowroute.problem.problem import Stops


def as_load(loads: PalletLoads, vehicle: int, stops: Stops, standing: Sequence[Standing]) -> Load:
    """Pallets are numbered in loading order: from the cab to the door."""
    hold, size, problem = loads.holds[vehicle], loads.grid.length, loads.problem
    pallets: list[Pallet] = []
    moves: list[list[Move]] = [[] for _ in stops]
    start = 0
    for front in (True, False):
        own = sorted((s for s in standing if loads.front[s.pallet.product] == front), key=lambda s: s.spot)
        spots, first_id = [s.spot for s in own], len(pallets) + 1
        spots = spots if problem.instance.rules.axles else _closed_up(spots)
        aboard, customers = set(range(len(own))), [s.pallet.customers for s in own]
        for at, stop in enumerate(stops):
            due = [i for i in aboard if stop in customers[i]]
            for i, lane in _moves(spots, due, aboard, hold.width, problem.instance.unloading):
                moves[at].append(Move(pallet=first_id + i, lane=size(lane)))
            aboard -= {i for i in due if customers[i][-1] == stop}
        for (picked, _), spot in zip(own, spots, strict=True):
            kind = loads.kinds[picked.product]
            turned = spot.length != loads.shapes[picked.product].length
            pallets.append(
                Pallet(
                    id=len(pallets) + 1,
                    product=kind.product,
                    x=size(start + spot.x),
                    y=size(spot.y),
                    length=loads.grid.placed(kind.width if turned else kind.length),
                    width=loads.grid.placed(kind.length if turned else kind.width),
                    goods=tuple(
                        Pick(customer=problem.name(c), line=line, count=count) for c, line, count in picked.goods
                    ),
                )
            )
        if own:
            start = max(spot.x + spot.length for spot in spots) + hold.partition
    return Load(pallets=tuple(pallets), moves=tuple(map(tuple, moves)))


def _closed_up(spots: list[Spot]) -> list[Spot]:
    """Pushed towards the cab. Each stays clear of all that it was clear of lengthwise, so every move still works."""
    moved: list[Spot] = []
    for spot in spots:
        ends = (new.x + new.length for old, new in zip(spots, moved, strict=False) if old.x + old.length <= spot.x)
        moved.append(spot._replace(x=max(ends, default=0)))
    return moved


def _moves(spots: list[Spot], due: list[int], aboard: set[int], width: int, rule: str) -> list[tuple[int, int]]:
    """(pallet, lane) in unloading order, with a slide only when no pallet can go straight."""
    waiting, present = sorted(due, key=lambda i: (-spots[i].x, spots[i].y)), set(aboard)
    if rule != "adapted":
        return [(i, spots[i].y) for i in waiting]
    moves = []
    while waiting:
        ways = (
            (i, lane) for slide in (False, True) for i in waiting for lane in _lanes(spots, i, present, width, slide)
        )
        moves.append(next(ways, (waiting[0], spots[waiting[0]].y)))  # with no way out, the validator objects
        waiting.remove(moves[-1][0])
        present.remove(moves[-1][0])
    return moves


def _lanes(spots: list[Spot], index: int, present: set[int], width: int, slide: bool) -> list[int]:
    spot = spots[index]
    others = [spots[i] for i in present if i != index and spots[i].x + spots[i].length > spot.x]

    def is_free(lane: int) -> bool:
        for other in others:
            low, high = sorted((lane, spot.y)) if other.x < spot.x + spot.length else (lane, lane)
            if other.y < high + spot.width and low < other.y + other.width:
                return False
        return 0 <= lane <= width - spot.width

    lanes = {y for other in others for y in (other.y - spot.width, other.y + other.width)} if slide else {spot.y}
    return sorted(filter(is_free, lanes), key=lambda lane: (abs(lane - spot.y), lane))
