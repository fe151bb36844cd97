"""What could go into the skyline's shallowest gap, the most promising first."""

from typing import NamedTuple

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.jit.rng import uniform
from stowroute.loaders.pallets.cargo import ADAPTED, IN_ORDER, SKIP, Layout, Node, Pallet, Segment
from stowroute.loaders.pallets.parking import beside_parked, next_parked_end, stands_on_parked


class Gap(NamedTuple):
    """Neighbouring segments of the skyline that have the same depth."""

    start: int  # its first segment
    end: int  # one past its last
    left: int  # where it begins across the floor
    right: int  # where it ends
    left_depth: int  # of the skyline to its left; beside a wall, the floor's length
    right_depth: int  # likewise


class Unplaced(NamedTuple):
    """What the scores need to know about the pallets that are still to be placed."""

    earliest: int  # the first stop of any
    narrowest: int  # the least width that any can take
    per_area: float  # 1 over their mean area


@inlined
def is_next(pallets: Table[Pallet], pallet: Pallet) -> bool:
    """Of equal pallets, only the first unplaced one is tried."""
    return not pallet.placed and (pallet.twin < 0 or bool(pallets[pallet.twin].placed))


@compiled
def list_moves(layout: Layout, count: int, level: int, length: int, width: int, rule: int) -> None:
    """Writes the moves of the node at this level: pallets that fit its gap, and giving the gap up."""
    node, skyline, pallets, params = layout.nodes[level], layout.skylines[level], layout.pallets, layout.params
    gap, unplaced = _shallowest_gap(skyline, node.segments, length), _sum_up_unplaced(pallets, count, width)
    node.depth, node.next_move, node.end_move = skyline[gap.start].depth, node.first_move, node.first_move
    for index in range(count):
        if is_next(pallets, pallets[index]) and (rule != IN_ORDER or pallets[index].first <= unplaced.earliest):
            _add_pallet_moves(layout, level, gap, unplaced, index, length, 1 / width, rule)
    # Giving the gap up raises it to its shallower neighbour, or to the end of a parked pallet.
    across, to_parked = gap.right - gap.left, next_parked_end(layout, node.depth, gap.left, gap.right, length)
    if across < width or to_parked < length:
        rise = min(gap.left_depth, gap.right_depth, to_parked) - node.depth
        score = params.skip + params.waste * rise * across * unplaced.per_area
        _add_move(layout, node, score, SKIP, rise, across, gap.left)


@inlined
def _shallowest_gap(skyline: Table[Segment], segments: int, length: int) -> Gap:
    start = 0
    for index in range(segments):
        if skyline[index].depth < skyline[start].depth:
            start = index
    end = start + 1
    while end < segments and skyline[end].depth == skyline[start].depth:
        end += 1
    left, left_depth = (skyline[start - 1].right, skyline[start - 1].depth) if start else (0, length)
    return Gap(start, end, left, skyline[end - 1].right, left_depth, skyline[end].depth if end < segments else length)


@inlined
def _sum_up_unplaced(pallets: Table[Pallet], count: int, width: int) -> Unplaced:
    earliest, narrowest, area, waiting = 2**62, width, 0.0, 0
    for index in range(count):
        pallet = pallets[index]
        if not pallet.placed:
            earliest, area, waiting = min(earliest, pallet.first), area + pallet.area, waiting + 1
            narrowest = min(narrowest, min(pallet.width, pallet.length) if pallet.rotate else pallet.width)
    return Unplaced(earliest, narrowest, waiting / area)


@inlined
def _add_pallet_moves(
    layout: Layout, level: int, gap: Gap, unplaced: Unplaced, index: int, length: int, per_width: float, rule: int
) -> None:
    """Each way that the pallet may be turned, against each side of the gap."""
    node, pallet, params = layout.nodes[level], layout.pallets[index], layout.params
    parked = layout.parked[0]
    base = params.obstruction * pallet.obstruction + params.area * pallet.area * unplaced.per_area
    base += params.later_stop * (pallet.first - unplaced.earliest) + params.span * (pallet.last - pallet.first)
    for turn in range(2 if pallet.rotate and pallet.length != pallet.width else 1):
        along, across = (pallet.width, pallet.length) if turn else (pallet.length, pallet.width)
        rest, far = gap.right - gap.left - across, node.depth + along
        if rest < 0 or far > length:
            continue
        for side in range(2 if rest and (level or parked) else 1):  # on the empty floor, one side mirrors the other
            left = gap.left + rest * side
            if parked:
                left = beside_parked(layout, pallet, node.depth, far, left, across, rule)
                if left + across > gap.right:
                    continue
            must_slide = _blocked_stops(layout.skylines[level], gap, left, left + across) & pallet.due != 0
            if must_slide and (rule != ADAPTED or pallet.due & layout.straight[0]):
                continue
            beside, opposite = (gap.right_depth, gap.left_depth) if side else (gap.left_depth, gap.right_depth)
            score = base + params.noise * uniform(layout.rng) + params.across * across * per_width
            score += params.flush * (beside == far) + params.deeper_side * (beside >= opposite)
            score += params.slide * must_slide
            if parked and stands_on_parked(layout, node.depth, far, left, left + across):
                score += params.makes_room
            if rest < unplaced.narrowest:
                score += params.waste * rest * along * unplaced.per_area + params.exact_fit * (rest == 0)
            _add_move(layout, node, score, index, along, across, left)


@inlined
def _blocked_stops(skyline: Table[Segment], gap: Gap, left: int, right: int) -> int:
    """The set of stops at which something stands between this part of the gap and the door."""
    blocked = 0
    for index in range(gap.start, gap.end):
        if skyline[index].right > left and (not index or skyline[index - 1].right < right):
            blocked |= skyline[index].blocks
    return blocked


@inlined
def _add_move(layout: Layout, node: Node, score: float, pallet: int, length: int, width: int, left: int) -> None:
    """Keeps the best few moves of a node, in order."""
    moves, place = layout.moves, node.end_move
    if place - node.first_move < layout.params.moves_kept:
        node.end_move += 1
    while place > node.first_move and moves[place - 1].score > score:
        copy_row(moves[place], moves[place - 1])
        place -= 1
    move = moves[place]
    move.score, move.pallet, move.length, move.width, move.left = score, pallet, length, width, left
