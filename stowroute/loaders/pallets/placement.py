"""From pallets with places to a plan's load: final coordinates, levels, and the moves at each stop."""

from collections import defaultdict
from collections.abc import Sequence

from stowroute.cpsat_model.floor import MAIN, Spot
from stowroute.cpsat_model.pallet_load import Collected, PalletLoads, Standing
from stowroute.instances.plan import Move, Pallet, Pick
from stowroute.loaders.interface import Load
from stowroute.problem.problem import Stops

Moves = list[tuple[int, int]]  # pallets by index, each with its lane
Footprints = Sequence[tuple[int, Spot]]  # of loose boxes, each with its customer


def as_load(loads: PalletLoads, vehicle: int, stops: Stops, standing: Sequence[Standing]) -> Load:
    """The compartments follow each other from the cab."""
    placed, start = [], 0
    for zone in loads.zones:
        own = sorted((s for s in standing if loads.zone[s.pallet.product] == zone), key=lambda s: s.spot)
        spots = [s.spot for s in own]
        spots = spots if loads.problem.instance.rules.axles else _closed_up(spots)
        placed += [Standing(s.pallet, spot._replace(x=start + spot.x)) for s, spot in zip(own, spots, strict=True)]
        if own:
            start += max(spot.x + spot.length for spot in spots) + loads.holds[vehicle].partition
    return written(loads, vehicle, stops, placed)


def written(
    loads: PalletLoads, vehicle: int, stops: Stops, placed: Sequence[Standing], parts: int = 1, boxes: Footprints = ()
) -> Load:
    """Here `x` counts from the cab, and each step of the grid has so many `parts`.

    Pallets are numbered in loading order: from the cab to the door, and from the floor up. Collected ones follow.
    """
    position = {stop: at for at, stop in enumerate(stops)}

    def loading_order(standing: Standing) -> tuple[bool, Spot, list[int]]:
        when = [position[customer] for customer in standing.pallet.customers]
        collected = isinstance(standing.pallet, Collected)
        return collected, standing.spot, when if collected else [-when[-1], -when[0]]

    placed = sorted(placed, key=loading_order)
    delivered = sum(not isinstance(standing.pallet, Collected) for standing in placed)
    leaving, coming = _moves_by_stop(loads, stops, placed, delivered, loads.holds[vehicle].width * parts, boxes)
    levels, stacks = [], defaultdict[Spot, list[int]](list)  # when each pallet that has stood there leaves
    for own, spot in placed:
        since, until = loads.stay(own, stops)
        levels.append(sum(leaves > since for leaves in stacks[spot]))
        stacks[spot].append(until)

    def size(units: int) -> float:
        return float(loads.grid.step * units / parts) if units % parts else loads.grid.length(units // parts)

    def pallet(index: int, number: int, lane: int | None = None) -> Pallet:
        (product, goods), spot = placed[index]
        turned = spot.length != loads.shapes[product].length * parts
        length, width = loads.sides[product][:: -1 if turned else 1]
        return Pallet(
            id=number,
            product=loads.kinds[product].product,
            x=size(spot.x),
            y=size(spot.y),
            length=length,
            width=width,
            goods=tuple(Pick(customer=loads.problem.name(c), line=line, count=count) for c, line, count in goods),
            level=levels[index] or None,
            lane=None if lane is None else size(lane),
        )

    in_turn = [*range(delivered), *(index for own in coming for index, _ in own)]
    numbers = {index: number for number, index in enumerate(in_turn, 1)}
    collected = tuple(tuple(pallet(index, numbers[index], lane) for index, lane in own) for own in coming)
    return Load(
        pallets=tuple(pallet(index, index + 1) for index in range(delivered)),
        moves=tuple(tuple(Move(pallet=numbers[index], lane=size(lane)) for index, lane in own) for own in leaving),
        collected=collected if any(collected) else None,
    )


def _moves_by_stop(
    loads: PalletLoads, stops: Stops, placed: Sequence[Standing], delivered: int, width: int, boxes: Footprints
) -> tuple[list[Moves], list[Moves]]:
    """Those that come out, and those that go in. The first so many pallets are the `delivered` ones."""
    spots, customers = [s.spot for s in placed], [s.pallet.customers for s in placed]
    spots += [spot for _, spot in boxes]
    until = [loads.stay(standing.pallet, stops)[1] for standing in placed]
    leaving: list[Moves] = [[] for _ in stops]
    coming: list[Moves] = [[] for _ in stops]
    rule = loads.problem.instance.unloading
    for zone in loads.zones:
        own = [i for i, standing in enumerate(placed) if loads.zone[standing.pallet.product] == zone]
        aboard = {i for i in own if i < delivered}
        for at, stop in enumerate(stops):
            due = [i for i in aboard if stop in customers[i] or until[i] == at]
            later = {i for i, (own, _) in enumerate(boxes, len(placed)) if zone == MAIN and own in stops[at + 1 :]}
            leaving[at] += _moves(spots, due, aboard | later, width, rule)
            aboard -= {i for i in due if until[i] == at}
            if new := [i for i in own if i >= delivered and customers[i][0] == stop]:
                aboard.update(new)
                coming[at] += reversed(_moves(spots, new, aboard | later, width, rule))  # coming out, backwards
    return leaving, coming


def _closed_up(spots: list[Spot]) -> list[Spot]:
    """Pushed towards the cab. Each stays clear of all that it was clear of lengthwise, so every move still works."""
    moved: list[Spot] = []
    for spot in spots:
        ends = (new.x + new.length for old, new in zip(spots, moved, strict=False) if old.x + old.length <= spot.x)
        moved.append(spot._replace(x=max(ends, default=0)))
    return moved


def _moves(spots: list[Spot], due: list[int], aboard: set[int], width: int, rule: str) -> Moves:
    """In unloading order, with a slide only when no pallet can go straight. A stack's top is first."""
    waiting, present = sorted(due, key=lambda i: (-spots[i].x, spots[i].y, -i)), set(aboard)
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
    others = [spots[i] for i in present if spots[i] != spot and spots[i].x + spots[i].length > spot.x]

    def is_free(lane: int) -> bool:
        for other in others:
            low, high = sorted((lane, spot.y)) if other.x < spot.x + spot.length else (lane, lane)
            if other.y < high + spot.width and low < other.y + other.width:
                return False
        return 0 <= lane <= width - spot.width

    lanes = {y for other in others for y in (other.y - spot.width, other.y + other.width)} if slide else {spot.y}
    return sorted(filter(is_free, lanes), key=lambda lane: (abs(lane - spot.y), lane))
