"""Standing pallets on a floor: a tree search that fills the skyline's shallowest gap, from the door inwards.

Working from the door, a pallet's way out is known as soon as it is placed. A branch ends when it has wasted more
floor than there is to spare, or when some pallet still to be placed has no room or no way out.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.pallets.cargo import ADAPTED, FREE, SKIP, Layout, Move, Pallet
from stowroute.loaders.pallets.moves import is_next, list_moves
from stowroute.loaders.pallets.parking import floor_lost_to_parking, parked_in_line
from stowroute.loaders.pallets.unloading import stop_unloads

FOUND, EXHAUSTED, OUT_OF_STEPS = range(3)  # how a dive ends


@compiled
def lay_out(layout: Layout, count: int, length: int, width: int, rule: int, budget: int) -> int:
    """Places the first `count` pallets, around any that are parked.

    Returns the length that they use, or -1 if no layout was found in `budget` steps.
    """
    spare = float(length) * width - _prepare(layout, count, rule)
    if spare < 0 or not count:
        return 0 if not count and length >= 0 else -1
    # Restarts escape a bad first move, which backtracking would never reach.
    outcome, steps = OUT_OF_STEPS, layout.params.dive_steps * count + 1
    while outcome == OUT_OF_STEPS and budget > 0:
        _clear_floor(layout, count, width)
        outcome = _dive(layout, count, length, width, rule, spare, min(steps, budget))
        budget -= steps
    if outcome != FOUND:
        return -1
    used = 0
    for index in range(count):
        used = max(used, layout.pallets[index].far)
    return used


@inlined
def _clear_floor(layout: Layout, count: int, width: int) -> None:
    for index in range(count):
        if layout.pallets[index].placed:
            _set_placed(layout, count, index, 0)
    root, segment = layout.nodes[0], layout.skylines[0, 0]
    root.segments, root.waste, root.sliding, root.first_move, root.pallet = 1, 0.0, 0, 0, SKIP
    segment.right, segment.depth, segment.blocks = width, 0, 0


@inlined
def _dive(layout: Layout, count: int, length: int, width: int, rule: int, spare: float, steps: int) -> int:
    """A depth-first search from the empty floor, of at most so many moves. It may waste the `spare` area."""
    level, placed = 0, 0
    list_moves(layout, count, level, length, width, rule)
    while steps and level >= 0:
        node, child = layout.nodes[level], layout.nodes[level + 1]
        if node.pallet != SKIP:  # take back the node's previous move
            _set_placed(layout, count, node.pallet, 0)
            node.pallet, placed = SKIP, placed - 1
        if node.next_move == node.end_move:
            level -= 1
            continue
        move = layout.moves[node.next_move]
        node.next_move, steps = node.next_move + 1, steps - 1
        child.waste, child.sliding, child.first_move, child.pallet = node.waste, node.sliding, node.end_move, SKIP
        if move.pallet == SKIP:
            child.waste += float(move.length) * move.width
            if child.waste > spare:
                continue
            _raise_skyline(layout, level, move, 0)
        else:
            placed += 1
            if not _stand_pallet(layout, count, level, move, placed, width):
                continue
            if placed == count:
                return FOUND
        if layout.parked[0] and (
            level + 2 == len(layout.nodes)  # they can make a search give up more gaps than it has levels for
            or floor_lost_to_parking(layout, count, level + 1, length, rule) > spare - child.waste
        ):
            continue
        if _rest_can_follow(layout, count, level + 1, length, rule, spare - child.waste):
            level += 1
            list_moves(layout, count, level, length, width, rule)
    return EXHAUSTED if level < 0 else OUT_OF_STEPS


@inlined
def _stand_pallet(layout: Layout, count: int, level: int, move: Move, placed: int, width: int) -> bool:
    """Makes the move, after which `placed` pallets stand. Returns whether they can all still come out."""
    node, child, pallet = layout.nodes[level], layout.nodes[level + 1], layout.pallets[move.pallet]
    pallet.near, pallet.far = node.depth, node.depth + move.length
    pallet.left, pallet.right = move.left, move.left + move.width
    _set_placed(layout, count, move.pallet, 1)
    placed += layout.parked[0]
    node.pallet = layout.standing[placed - 1] = move.pallet
    in_the_way = _raise_skyline(layout, level, move, pallet.blocks)
    child.sliding |= (in_the_way & pallet.due) | parked_in_line(layout, pallet)
    if child.sliding & layout.straight[0]:
        return False
    return _slides_work(layout.pallets, layout.standing[:placed], child.sliding & (pallet.due | pallet.blocks), width)


@inlined
def _prepare(layout: Layout, count: int, rule: int) -> float:
    """Links each pallet to an equal one before it, so that equal pallets are tried once. Returns the total area."""
    area = 0.0
    for index in range(count):
        pallet = layout.pallets[index]
        area, pallet.twin, pallet.placed, pallet.obstruction = area + pallet.area, -1, 1, 0.0
        if rule == FREE:
            pallet.due = pallet.blocks = 0
            if not layout.parked[0]:  # then it does not even matter when it leaves
                pallet.first = pallet.last = 0
        for earlier in range(index):
            other = layout.pallets[earlier]
            if (
                other.shape == pallet.shape
                and other.due == pallet.due
                and other.first == pallet.first
                and other.last == pallet.last
                and other.blocks == pallet.blocks
            ):
                pallet.twin = earlier
    return area


@inlined
def _set_placed(layout: Layout, count: int, index: int, placed: int) -> None:
    """Keeps the other pallets' `obstruction` up to date."""
    pallet, change = layout.pallets[index], -1.0 if placed else 1.0
    pallet.placed = placed
    for number in range(count):
        other = layout.pallets[number]
        if other.blocks & pallet.due:
            other.obstruction += change * (layout.params.mutual_obstruction if pallet.blocks & other.due else 1.0)


@inlined
def _raise_skyline(layout: Layout, level: int, move: Move, blocks: int) -> int:
    """Writes the child's skyline. Returns the stops at which something stands between the move and the door."""
    old, new = layout.skylines[level], layout.skylines[level + 1]
    count, left, in_the_way = 0, 0, 0
    for index in range(layout.nodes[level].segments):
        segment = old[index]
        while left < segment.right:
            depth, mask, right = segment.depth, segment.blocks, segment.right
            if left < move.left:
                right = min(right, move.left)
            elif left < move.left + move.width:
                in_the_way |= mask
                depth, mask, right = depth + move.length, mask | blocks, min(right, move.left + move.width)
            if not count or new[count - 1].depth != depth or new[count - 1].blocks != mask:
                count += 1
            new[count - 1].right, new[count - 1].depth, new[count - 1].blocks = right, depth, mask
            left = right
    layout.nodes[level + 1].segments = count
    return in_the_way


@inlined
def _slides_work(pallets: Table[Pallet], standing: np.ndarray, stops: int, width: int) -> bool:
    """Whether this set of stops unloads. Only those that the newest pallet can affect are checked."""
    newest = pallets[standing[len(standing) - 1]]
    affected = newest.due
    for position in range(len(standing) if stops else 0):
        if pallets[standing[position]].far > newest.near:
            affected |= pallets[standing[position]].due
    stops &= affected
    while stops:
        bit = stops & -stops
        stops ^= bit
        if not stop_unloads(pallets, standing, bit, width):
            return False
    return True


@compiled
def _rest_can_follow(layout: Layout, count: int, level: int, length: int, rule: int, spare: float) -> bool:
    """Whether each unplaced pallet has room and a way out, and the floor too shallow for any is within the spare."""
    pallets, skyline, segments = layout.pallets, layout.skylines[level], layout.nodes[level].segments
    shortest = length
    for index in range(count):
        pallet = pallets[index]
        if not is_next(pallets, pallet):
            continue
        fits, stuck = False, pallet.due
        for turn in range(2 if pallet.rotate else 1):
            along, across = (pallet.width, pallet.length) if turn else (pallet.length, pallet.width)
            shortest, left = min(shortest, along), 0
            for start in range(segments):
                if left + across > skyline[segments - 1].right or (fits and not stuck):
                    break
                end, depth, blocks = start, skyline[start].depth, skyline[start].blocks
                while skyline[end].right < left + across:
                    end += 1
                    depth, blocks = max(depth, skyline[end].depth), blocks | skyline[end].blocks
                stuck &= blocks
                fits |= depth + along <= length and (rule == ADAPTED or not blocks & pallet.due)
                left = skyline[start].right
        if stuck or not fits:
            return False
    left = 0
    for index in range(segments):
        if length - skyline[index].depth < shortest:
            spare -= float(length - skyline[index].depth) * (skyline[index].right - left)
        left = skyline[index].right
    return spare >= 0
