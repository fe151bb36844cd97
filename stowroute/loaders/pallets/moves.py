"""What could go into the skyline's shallowest gap, the most promising first."""

import numpy as np

from stowroute.jit.compiling import Row, compiled, inlined
from stowroute.jit.rng import uniform
from stowroute.loaders.pallets.cargo import ADAPTED, IN_ORDER, Layout

SKIP = -1  # the move that gives a gap up


@inlined
def is_next(pallets: np.ndarray, pallet: Row) -> bool:
    """Of equal pallets, only the first unplaced one is tried."""
    return not pallet.placed and (pallet.twin < 0 or bool(pallets[pallet.twin].placed))


@compiled
def list_moves(layout: Layout, count: int, level: int, length: int, width: int, rule: int) -> None:
    node, skyline, pallets, style = layout.nodes[level], layout.skylines[level], layout.pallets, layout.style
    start = 0
    for index in range(node.stretches):
        if skyline[index].depth < skyline[start].depth:
            start = index
    end, depth = start + 1, skyline[start].depth
    while end < node.stretches and skyline[end].depth == depth:
        end += 1
    left, right = skyline[start - 1].right if start else 0, skyline[end - 1].right
    left_wall = skyline[start - 1].depth if start else length
    right_wall = skyline[end].depth if end < node.stretches else length
    node.depth, node.next_move, node.end_move = depth, node.first_move, node.first_move

    earliest, narrowest, area, waiting = 2**62, width, 0.0, 0
    for index in range(count):
        pallet = pallets[index]
        if not pallet.placed:
            earliest, area, waiting = min(earliest, pallet.first), area + pallet.area, waiting + 1
            narrowest = min(narrowest, min(pallet.width, pallet.length) if pallet.rotate else pallet.width)
    per_area, per_width = waiting / area, 1 / width
    for index in range(count):
        pallet = pallets[index]
        if not is_next(pallets, pallet) or (rule == IN_ORDER and pallet.first > earliest):
            continue
        merit = style.hinder * pallet.hinders + style.area * pallet.area * per_area
        merit += style.lateness * (pallet.first - earliest) + style.span * (pallet.last - pallet.first)
        for turn in range(2 if pallet.rotate and pallet.length != pallet.width else 1):
            along, across = (pallet.width, pallet.length) if turn else (pallet.length, pallet.width)
            rest = right - left - across
            if rest < 0 or depth + along > length:
                continue
            for side in range(2 if rest and level else 1):
                at, in_the_way = left + rest * side, 0
                for stretch in range(start, end):
                    if skyline[stretch].right > at and (not stretch or skyline[stretch - 1].right < at + across):
                        in_the_way |= skyline[stretch].blocks
                if in_the_way & pallet.due and rule != ADAPTED:
                    continue
                wall, other_wall = (right_wall, left_wall) if side else (left_wall, right_wall)
                score = merit + style.noise * uniform(layout.rng) + style.across * across * per_width
                score += style.level * (wall == depth + along) + style.wall * (wall >= other_wall)
                score += style.slide * (in_the_way & pallet.due != 0)
                if rest < narrowest:
                    score += style.waste * rest * along * per_area + style.fit * (rest == 0)
                _add_move(layout, node, score, index, along, across, at)
    if right - left < width:
        rise = min(left_wall, right_wall) - depth
        _add_move(
            layout, node, style.skip + style.waste * rise * (right - left) * per_area, SKIP, rise, right - left, left
        )


@inlined
def _add_move(layout: Layout, node: Row, score: float, pallet: int, length: int, width: int, left: int) -> None:
    """Keeps the best few moves of a node, in order."""
    moves, place = layout.moves, node.end_move
    if place - node.first_move < layout.style.widest:
        node.end_move += 1
    while place > node.first_move and moves[place - 1].score > score:
        moves[place] = moves[place - 1]
        place -= 1
    move = moves[place]
    move.score, move.pallet, move.length, move.width, move.left = score, pallet, length, width, left
