"""Standing pallets on a floor: a tree search that fills the skyline's shallowest gap, from the door inwards.

Working from the door, a pallet's way out is known as soon as it is placed. A branch ends when it has wasted more
floor than there is to spare, or when some pallet still to be placed has no room or no way out.
"""

import numpy as np

from stowroute.jit.compiling import Row, compiled, inlined
from stowroute.loaders.pallets.cargo import ADAPTED, FREE, Layout
from stowroute.loaders.pallets.moves import SKIP, is_next, list_moves
from stowroute.loaders.pallets.unloading import stop_unloads


@compiled
def lay_out(layout: Layout, count: int, length: int, width: int, rule: int, budget: int) -> int:
    """The length used, or -1 if no layout was found in `budget` steps."""
    pallets, nodes = layout.pallets[:count], layout.nodes
    spare = float(length) * width - _prepare(layout, count, rule)
    if spare < 0 or not count:
        return 0 if not count and length >= 0 else -1
    dive, level, placed, steps = 0, -1, 0, 0
    while budget > 0:
        if (
            level < 0 or steps > layout.style.dive * count
        ):  # restarts escape a bad start, which backtracking would never reach
            if level < 0 and dive:
                return -1
            for index in range(count):
                if pallets[index].placed:
                    _set_placed(layout, count, index, 0)
            root, stretch = nodes[0], layout.skylines[0, 0]
            root.stretches, root.waste, root.sliding, root.first_move, root.pallet = 1, 0.0, 0, 0, SKIP
            stretch.right, stretch.depth, stretch.blocks = width, 0, 0
            dive, level, placed, steps = dive + 1, 0, 0, 0
            list_moves(layout, count, 0, length, width, rule)
        node = nodes[level]
        if node.pallet != SKIP:
            _set_placed(layout, count, node.pallet, 0)
            node.pallet, placed = SKIP, placed - 1
        if node.next_move == node.end_move:
            level -= 1
            continue
        move, child = layout.moves[node.next_move], nodes[level + 1]
        node.next_move += 1
        budget, steps = budget - 1, steps + 1
        child.waste, child.sliding, child.first_move, child.pallet = node.waste, node.sliding, node.end_move, SKIP
        if move.pallet == SKIP:
            child.waste += float(move.length) * move.width
            if child.waste > spare:
                continue
            _raise(layout, level, move, 0)
        else:
            pallet = pallets[move.pallet]
            pallet.near, pallet.far, pallet.left, pallet.right = (
                node.depth,
                node.depth + move.length,
                move.left,
                move.left + move.width,
            )
            _set_placed(layout, count, move.pallet, 1)
            node.pallet, layout.standing[placed] = move.pallet, move.pallet
            placed += 1
            in_the_way = _raise(layout, level, move, pallet.blocks)
            child.sliding |= in_the_way & pallet.due
            if not _slides_work(pallets, layout.standing[:placed], child.sliding & (pallet.due | pallet.blocks), width):
                continue
            if placed == count:
                used = 0
                for index in range(count):
                    used = max(used, pallets[index].far)
                return used
        if _rest_can_follow(pallets, layout.skylines[level + 1, : child.stretches], length, rule, spare - child.waste):
            level += 1
            list_moves(layout, count, level, length, width, rule)
    return -1


@inlined
def _prepare(layout: Layout, count: int, rule: int) -> float:
    """Links each pallet to an equal one before it, so that equal pallets are tried once. Returns the total area."""
    area = 0.0
    for index in range(count):
        pallet = layout.pallets[index]
        area, pallet.twin, pallet.placed, pallet.hinders = area + pallet.area, -1, 1, 0.0
        if rule == FREE:
            pallet.due = pallet.blocks = pallet.first = pallet.last = 0
        for earlier in range(index):
            other = layout.pallets[earlier]
            if (
                other.shape == pallet.shape
                and other.due == pallet.due
                and other.first == pallet.first
                and other.last == pallet.last
            ):
                pallet.twin = earlier
    return area


@inlined
def _set_placed(layout: Layout, count: int, index: int, placed: int) -> None:
    pallet, change = layout.pallets[index], -1.0 if placed else 1.0
    pallet.placed = placed
    for number in range(count):
        other = layout.pallets[number]
        if other.blocks & pallet.due:
            other.hinders += change * (layout.style.mutual if pallet.blocks & other.due else 1.0)


@inlined
def _raise(layout: Layout, level: int, move: Row, blocks: int) -> int:
    """Writes the child's skyline. Returns the stops at which something stands between the move and the door."""
    old, new = layout.skylines[level], layout.skylines[level + 1]
    count, left, in_the_way = 0, 0, 0
    for index in range(layout.nodes[level].stretches):
        stretch = old[index]
        while left < stretch.right:
            depth, mask, right = stretch.depth, stretch.blocks, stretch.right
            if left < move.left:
                right = min(right, move.left)
            elif left < move.left + move.width:
                in_the_way |= mask
                depth, mask, right = depth + move.length, mask | blocks, min(right, move.left + move.width)
            if not count or new[count - 1].depth != depth or new[count - 1].blocks != mask:
                count += 1
            new[count - 1].right, new[count - 1].depth, new[count - 1].blocks = right, depth, mask
            left = right
    layout.nodes[level + 1].stretches = count
    return in_the_way


@inlined
def _slides_work(pallets: np.ndarray, standing: np.ndarray, stops: int, width: int) -> bool:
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
def _rest_can_follow(pallets: np.ndarray, skyline: np.ndarray, length: int, rule: int, spare: float) -> bool:
    """Whether each unplaced pallet has room and a way out, and the floor too shallow for any is within the spare."""
    shortest = length
    for index in range(len(pallets)):
        pallet = pallets[index]
        if not is_next(pallets, pallet):
            continue
        fits, stuck = False, pallet.due
        for turn in range(2 if pallet.rotate else 1):
            along, across = (pallet.width, pallet.length) if turn else (pallet.length, pallet.width)
            shortest, left = min(shortest, along), 0
            for start in range(len(skyline)):
                if left + across > skyline[len(skyline) - 1].right or (fits and not stuck):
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
    for index in range(len(skyline)):
        if length - skyline[index].depth < shortest:
            spare -= float(length - skyline[index].depth) * (skyline[index].right - left)
        left = skyline[index].right
    return spare >= 0
