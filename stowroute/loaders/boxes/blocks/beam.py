"""The beam search (Araya and Riff 2014): try the best few moves in each load, and judge each by a greedy finish.

With several drops, a finish stops a little beyond the drop in hand, and is judged by the room that it leaves. So the
work grows only with the number of drops.
"""

import math

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.loaders.boxes.blocks.choosing import choose, insert_by_score, must_stop
from stowroute.loaders.boxes.blocks.generation import make_blocks
from stowroute.loaders.boxes.blocks.loads import begin_drop, copy, empty, finish, offset_load_cost, shortlist
from stowroute.loaders.boxes.blocks.lots import set_up
from stowroute.loaders.boxes.blocks.parameters import FIRST_VARIED, GREEDY
from stowroute.loaders.boxes.blocks.placing import put
from stowroute.loaders.boxes.blocks.scoring import useful_room
from stowroute.loaders.boxes.blocks.state import BEST, FIRST_IN_BEAM, TRIAL, Move
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.interface import NO_LOAD

LEFT_OUT = 10.0  # how many times its volume a box counts for, where all must go in
OFFSET_WORTH = 0.1  # the share of the hold that an offset of its whole width counts for


@inlined
def request_try(cargo: BoxCargo, try_number: int) -> None:
    """Asks for all of a route to be loaded. Later tries search wider, look elsewhere, and give up less readily."""
    params, request = cargo.building.params, cargo.building.request[0]
    seed = try_number % GREEDY
    earlier = 0 if seed >= FIRST_VARIED else seed
    request.width = int(min(params.first_width * params.widening**earlier + 0.5, params.widest))
    request.places = 1 + earlier % params.most_places
    request.branching = min(request.width, params.branching) + request.places - 1
    request.all_or_none, request.give_up = 1, params.give_up + params.persistence * earlier
    request.most_pairs, request.least_fill = params.pairs_per_width * request.width, params.least_fill
    request.any_corner, request.seed = 0, seed
    request.max_weight = request.max_volume = np.inf
    request.reserve = 0.0
    if try_number >= GREEDY:
        request.width = 0


@compiled
def load_blocks(cargo: BoxCargo, vehicle: int, stops: np.ndarray) -> tuple[int, int]:
    """Answers `Building.request`, in the terms of `attempt`. The fullest load is left in the slot BEST."""
    building, job, request = cargo.building, cargo.building.job[0], cargo.building.request[0]
    best = building.loads[BEST]
    if not set_up(cargo, vehicle, stops) or (request.all_or_none and job.volume > job.room * (1 + 1e-9)):
        return NO_LOAD, NO_LOAD
    make_blocks(cargo)
    empty(cargo, BEST)
    if job.boxes:
        empty(cargo, TRIAL)
        finish(cargo, job.drops - 1)
    if request.width and not _is_over(cargo) and _is_promising(cargo):
        _search(cargo, _affordable_width(cargo))
    return offset_load_cost(cargo, best) if best.boxes == job.boxes else NO_LOAD, 0


@inlined
def _is_over(cargo: BoxCargo) -> bool:
    best = cargo.building.loads[BEST]
    return must_stop(cargo) or (best.boxes == cargo.building.job[0].boxes and not offset_load_cost(cargo, best))


@inlined
def _is_promising(cargo: BoxCargo) -> bool:
    """Whether a beam may load what the greedy pass left out. It gains more with more boxes to choose from."""
    building, job = cargo.building, cargo.building.job[0]
    share = building.request[0].give_up + building.params.give_up_by_boxes * math.log(job.boxes / job.drops)
    return job.volume - building.loads[BEST].volume <= share * job.room + building.params.give_up_boxes * job.typical


@inlined
def _affordable_width(cargo: BoxCargo) -> int:
    """A try at a route cannot be interrupted, so a load of very many blocks gets a narrower beam, or none."""
    building, request = cargo.building, cargo.building.request[0]
    width = min(request.width, len(building.children) - 1)
    blocks = float(building.loads[BEST].outlines)
    # Each block is a level of the beam, and a greedy finish places about a drop's worth of them.
    work = request.branching * blocks * blocks / min(building.job[0].drops + 1, 10)
    if request.all_or_none and work:
        width = min(width, int(building.params.most_work / work))
    return width


@inlined
def _search(cargo: BoxCargo, width: int) -> None:
    building, job = cargo.building, cargo.building.job[0]
    first, spare, count, boxes = FIRST_IN_BEAM, FIRST_IN_BEAM + width, min(width, 1), 0
    empty(cargo, first)
    for drop in range(job.drops):
        horizon, boxes = _horizon(cargo, drop), boxes + building.drops[drop].boxes
        for slot in range(first, first + count if drop else first):
            begin_drop(cargo, slot, drop)
        while _any_waiting(cargo, first, count):
            children = 0
            for slot in range(first, first + count):
                children = _expand(cargo, slot, horizon, width, count, children)
                if _is_over(cargo):
                    return
            _grow(cargo, spare, children, horizon)
            first, spare, count = spare, first, children
        if building.request[0].all_or_none and _most_boxes(cargo, first, count) < boxes:
            return


@inlined
def _horizon(cargo: BoxCargo, drop: int) -> int:
    """The last drop that a greedy finish loads."""
    building, job, volume = cargo.building, cargo.building.job[0], 0.0
    for later in range(drop + 1, job.drops):
        volume += building.drops[later].volume
    if volume <= building.params.endgame * job.room:
        return job.drops - 1
    volume = 0.0
    while drop < job.drops - 1 and volume < building.params.lookahead * job.room:
        drop += 1
        volume += building.drops[drop].volume
    return drop


@inlined
def _any_waiting(cargo: BoxCargo, first: int, count: int) -> bool:
    waiting = 0
    for slot in range(first, first + count):
        waiting += cargo.building.loads[slot].waiting
    return waiting > 0


@inlined
def _most_boxes(cargo: BoxCargo, first: int, count: int) -> int:
    most = 0
    for slot in range(first, first + count):
        most = max(most, cargo.building.loads[slot].boxes)
    return most


@compiled
def _expand(cargo: BoxCargo, slot: int, horizon: int, width: int, loads: int, children: int) -> int:
    """Offers the load's best moves as children. While the beam has few `loads`, each gets more moves."""
    building, load = cargo.building, cargo.building.loads[slot]
    branching = min(building.request[0].branching * width // loads, len(building.moves) - 3)
    moves = building.moves[2 : branching + 3]
    shortlist(cargo, slot)
    count = choose(cargo, slot, moves)
    if not count:  # it is carried along as it is, until the others have finished the drop
        load.waiting, moves[0].block = 0, -1
    for index in range(max(count, 1)):
        move = moves[index]
        if index == 0 and load.horizon == horizon:
            move.score = load.score  # its own finish began with this move
        else:
            move.score = _score_of_finish(cargo, slot, move, horizon)
        move.parent = slot
        children = _offer(cargo, move, width, children)
        if _is_over(cargo):
            break
    return children


@inlined
def _score_of_finish(cargo: BoxCargo, slot: int, move: Move, horizon: int) -> float:
    building, job, trial = cargo.building, cargo.building.job[0], cargo.building.loads[TRIAL]
    copy(cargo, slot, TRIAL)
    if move.block >= 0:
        put(cargo, TRIAL, move)
    finish(cargo, horizon)
    score = trial.value * (LEFT_OUT if building.request[0].all_or_none else 1.0)
    if trial.drop < job.drops - 1:
        score += building.params.room_worth * useful_room(cargo, TRIAL) * min(job.value / job.volume, 1.0)
    if job.drops > 1:
        score -= building.params.moment_worth * trial.depth_moment / job.length
    if cargo.balance.quantum and trial.mass:
        score -= OFFSET_WORTH * job.room * abs(trial.side_moment) / trial.mass / job.width
    return score


@inlined
def _offer(cargo: BoxCargo, move: Move, width: int, count: int) -> int:
    """Moves whose finishes score the same most likely lead to the same load, so only the first is kept."""
    children = cargo.building.children[: width + 1]
    if count == width and move.score <= children[count - 1].score:
        return count
    for index in range(count):
        if abs(children[index].score - move.score) <= 1e-13 * abs(move.score):
            return count
    copy_row(children[width], move)
    return insert_by_score(children, count)


@inlined
def _grow(cargo: BoxCargo, first: int, count: int, horizon: int) -> None:
    """Makes the next beam from the children, in the slots from `first`."""
    for index in range(count):
        child, load = cargo.building.children[index], cargo.building.loads[first + index]
        copy(cargo, child.parent, first + index)
        if child.block >= 0:
            put(cargo, first + index, child)
        load.score, load.horizon = child.score, horizon
