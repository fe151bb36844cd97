"""The best next moves for a load: the space nearest a corner of the hold, and the blocks that score highest there."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.loaders.boxes.blocks.generation import lot_bits
from stowroute.loaders.boxes.blocks.lots import cell_of
from stowroute.loaders.boxes.blocks.placing import ALLOWED, is_carried, refusal
from stowroute.loaders.boxes.blocks.scoring import bonding, coverable_share, covered_share, list_faces
from stowroute.loaders.boxes.blocks.spaces import measure
from stowroute.loaders.boxes.blocks.state import MOST_CORNERS, Corner, Job, Move, Option, Partial, Space
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import NOWHERE, kind_may_rest

BEGINS, MIDDLE, ENDS = range(3)  # values of `Corner.side`
MOST_REFUSALS = 24  # at one corner; after each further one, only blocks of half as many boxes are tried
FEWEST_ROWS = 20  # what asking the rules costs in an empty hold


@compiled
def choose(cargo: BoxCargo, slot: int, moves: Table[Move]) -> int:
    """Fills `moves` but for its spare last row, as far as there are any, and returns how many. The first is greedy."""
    building, job, load = cargo.building, cargo.building.job[0], cargo.building.loads[slot]
    spaces, wanted, count, places = building.spaces[slot], len(moves) - 1, 0, 0
    while load.waiting and count < wanted and places < job.places and not must_stop(cargo):
        number = _nearest_space(spaces[: load.spaces])
        if number < 0:
            break
        space, before = spaces[number], count
        job.has_faces, job.fitted, job.refused_until = 0, 0, NOWHERE
        for corner in range(_list_corners(cargo, slot, space)):
            share = (wanted - count + job.places - places - 1) // (job.places - places)
            found = _best_blocks(cargo, slot, space, building.corners[corner], moves[count : count + share + 1])
            count, places = count + found, places + (found > 0)
            if count == wanted or places == job.places or not job.fitted:
                break
        if count > before:
            space.passed = 1
        elif not job.fitted and load.drop == job.drops - 1 and not (space.z and cargo.rules.support):
            load.spaces -= 1
            copy_row(spaces[number], spaces[load.spaces])
        else:  # a later drop, a wider footing or a place nearer the door may change that
            space.start = job.refused_until
            measure(cargo, job, building.drops[load.drop], space)
    for index in range(load.spaces):
        spaces[index].passed = 0
    return count


@inlined
def must_stop(cargo: BoxCargo) -> bool:
    """Where an axle or a stack is at its limit, the rules may refuse every block in every place, which takes long.

    Only a beam of `fill` has a clock to stop it.
    """
    building, request = cargo.building, cargo.building.request[0]
    is_timed = request.width and not request.all_or_none
    return building.halt[0] != 0 or (not is_timed and building.job[0].refused_work > building.params.most_refused_work)


@inlined
def _nearest_space(spaces: Table[Space]) -> int:
    nearest, least = -1, np.inf
    for index in range(len(spaces)):
        if spaces[index].distance < least and not spaces[index].passed:
            nearest, least = index, spaces[index].distance
    return nearest


@inlined
def _list_corners(cargo: BoxCargo, slot: int, space: Space) -> int:
    """Writes `Building.corners`, the nearest to a corner of the hold first, and returns how many."""
    building, job = cargo.building, cargo.building.job[0]
    job.bearers = _list_bearers(cargo, slot, space) if space.z and cargo.rules.support else 0
    job.barred_lots = 0
    if space.z and cargo.rules.support and not (job.bearers and _bar_lots(cargo, slot)):
        return 0
    corners, x = building.corners, max(space.foot_x, space.start)
    first, lean = corners[0], space.foot_y - (job.width - space.foot_right)
    first.at_door = job.at_door and not space.start and job.length - space.foot_far < x
    first.at_ceiling = job.at_ceiling and job.height - space.top < space.z
    first.side = ENDS if lean > 0 or (lean == 0 and building.loads[slot].side_moment < 0) else BEGINS
    if job.bearers:
        return _corners_of_bearers(cargo, job)
    first.x, first.y = space.far if first.at_door else x, space.right if first.side == ENDS else space.y
    copy_row(corners[1], first)
    corners[1].side, corners[1].y = ENDS - first.side, space.y + space.right - first.y
    copy_row(corners[2], first)
    corners[2].side, corners[2].y = MIDDLE, job.width // 2
    is_centred = cargo.balance.side_limits[job.vehicle] < np.inf or cargo.balance.quantum > 0
    return 3 if is_centred and space.y < job.width // 2 < space.right else 2


@inlined
def _list_bearers(cargo: BoxCargo, slot: int, space: Space) -> int:
    """Writes `Building.bearers`, cut to the space, and returns how many."""
    placed, bearers, count = cargo.building.placed[slot], cargo.building.bearers, 0
    x = max(space.x, space.start)
    for index in range(cargo.building.loads[slot].rows - 1, -1, -1):
        row = placed[index]
        if row.front <= x:
            break
        if row.top == space.z and row.far > x and row.x < space.far and row.right > space.y and row.y < space.right:
            bearer, count = bearers[count], count + 1
            bearer.kind, bearer.stop = row.kind, row.stop
            bearer.along = row.along * (row.boxes * row.up > row.top - row.z)
            bearer.x, bearer.far = max(row.x, x), min(row.far, space.far)
            bearer.y, bearer.right = max(row.y, space.y), min(row.right, space.right)
            space.foot_x, space.foot_far = min(space.foot_x, bearer.x), max(space.foot_far, bearer.far)
            space.foot_y, space.foot_right = min(space.foot_y, bearer.y), max(space.foot_right, bearer.right)
    return count


@inlined
def _bar_lots(cargo: BoxCargo, slot: int) -> bool:
    """Writes `Job.barred_lots`, which saves asking the rules about each of their blocks. False if no other is left."""
    building, job = cargo.building, cargo.building.job[0]
    drop, has_other = building.drops[building.loads[slot].drop], not job.choosy
    for lot in range(drop.first_lot, drop.end_lot if job.choosy else 0):
        own, may_rest = building.lots[lot], False
        for index in range(job.bearers):
            bearer = building.bearers[index]
            may_rest |= own.stop <= bearer.stop and kind_may_rest(cargo, own.kind, bearer.kind)
        job.barred_lots |= 0 if may_rest else lot_bits(drop, lot)[0]
        has_other |= may_rest and building.left[slot, lot] > 0
    return has_other


@inlined
def _corners_of_bearers(cargo: BoxCargo, job: Job) -> int:
    """The same corner of each of the nearest bearers, and then the other side of the nearest."""
    corners, bearers, count, last = cargo.building.corners, cargo.building.bearers, 0, -np.inf
    at_door, side, other_y = corners[0].at_door, corners[0].side, 0
    while count < MOST_CORNERS - 1:
        nearest, least = -1, np.inf
        for index in range(job.bearers):
            bearer = bearers[index]
            distance = (-bearer.far if at_door else bearer.x) + 0.99 * (-bearer.right if side == ENDS else bearer.y)
            if last < distance < least:
                nearest, least = index, distance
        if nearest < 0:
            break
        copy_row(corners[count], corners[0])
        corner, bearer = corners[count], bearers[nearest]
        corner.x, corner.y = bearer.far if at_door else bearer.x, bearer.right if side == ENDS else bearer.y
        other_y = other_y if count else bearer.y + bearer.right - corner.y
        count, last = count + 1, least
    copy_row(corners[count], corners[0])
    corners[count].side, corners[count].y = ENDS - side, other_y
    return count + 1


@compiled
def _best_blocks(cargo: BoxCargo, slot: int, space: Space, corner: Corner, moves: Table[Move]) -> int:
    """As `choose`, for one corner. The options come in order of the most that they can score, so most are skipped."""
    building, job, load = cargo.building, cargo.building.job[0], cargo.building.loads[slot]
    options, fillable, drop = building.options, building.fillable, building.drops[load.drop]
    length, width, height = _largest_block(cargo, space, drop.door)
    room, used_low, used_high = float(length) * width * height, load.low_lots, load.high_lots
    per_x, per_y, per_z = 1 / cell_of(job.length), 1 / cell_of(job.width), 1 / cell_of(job.height)
    move, count, to_beat, barred = moves[len(moves) - 1], 0, -1.0, job.barred_lots
    refusals, most_boxes = 0, job.boxes
    for index in range(_first_within(options, load, room * drop.densest * (1 + 1e-9)), load.end_option):
        option = options[index]
        if option.rank <= to_beat:
            break
        # One branch serves all these tests: a difference that is below 0 sets the sign.
        is_out = int((option.low_lots & used_low) | (option.high_lots & used_high) | (option.base_lots & barred) != 0)
        if (length - option.length) | (width - option.width) | (height - option.height) | -is_out < 0:
            continue
        usable = option.length + fillable[0, int((length - option.length) * per_x)]
        usable *= option.width + job.trust_across * fillable[1, int((width - option.width) * per_y)]
        over = min(fillable[2, int((height - option.height) * per_z)], option.bears)
        usable *= (option.height + option.carries * over) / room
        score = option.rank * usable * (1 - job.usable * (1 - usable))
        if score * _for_cover(job, coverable_share(job.near, space, option)) <= to_beat:
            continue
        if not is_in_stock(cargo, slot, option.block):
            continue
        job.fitted, move.block = 1, option.block
        if building.blocks[option.block].boxes > most_boxes:
            continue
        if not _position(cargo, space, corner, option, move, drop.door):
            continue
        if not job.has_faces:
            list_faces(cargo, slot, space, length, width)
        move.score = score * _for_cover(job, covered_share(cargo, space, option, move))
        if cargo.rules.on_deck and move.score > to_beat:
            move.score *= bonding(cargo, slot, option, move)
        if move.score <= to_beat:
            continue
        if _is_allowed(cargo, slot, move):
            count = insert_by_score(moves, count)
            to_beat = moves[count - 1].score if count == len(moves) - 1 else to_beat
            continue
        refusals += 1
        if refusals > MOST_REFUSALS:
            most_boxes = max(building.blocks[option.block].boxes // 2, 1)
    return count


@inlined
def _for_cover(job: Job, share: float) -> float:
    """The factor on a block's score, for the share of its surface that is covered."""
    counted = 1 - job.contact * (1 - share)
    return (counted * counted) * (counted * counted)


@inlined
def _largest_block(cargo: BoxCargo, space: Space, door: int) -> tuple[int, int, int]:
    """The most length, width and height that the space has room and support for."""
    length, width = min(space.far, door) - max(space.x, space.start), space.right - space.y
    if space.z and cargo.rules.support:
        length = int(min((space.foot_far - max(space.foot_x, space.start)) / cargo.rules.support + 0.5, length))
        width = int(min((space.foot_right - space.foot_y) / cargo.rules.support + 0.5, width))
    return length, width, space.top - space.z


@inlined
def _first_within(options: Table[Option], load: Partial, rank: float) -> int:
    """The first of the load's options that has at most this rank."""
    low, high = load.first_option, load.end_option
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if options[middle].rank > rank else (low, middle)
    return low


@inlined
def is_in_stock(cargo: BoxCargo, slot: int, number: int) -> bool:
    """Whether the load has the boxes left for this block, and may take its weight and volume."""
    building, load = cargo.building, cargo.building.loads[slot]
    block, drop = building.blocks[number], building.drops[load.drop]
    for index in range(block.first_need, block.end_need):
        if building.needs[index].boxes > building.left[slot, building.needs[index].lot]:
            return False
    return load.weight + block.weight <= drop.max_weight and load.volume + block.volume <= drop.max_volume


@inlined
def _position(cargo: BoxCargo, space: Space, corner: Corner, option: Option, move: Move, door: int) -> bool:
    """Puts the block against the corner. False if it has too little support there."""
    first_x, last_x = max(space.x, space.start), min(space.far, door) - option.length
    first_y, last_y = space.y, space.right - option.width
    x = min(max(corner.x - option.length * corner.at_door, first_x), last_x)
    y = min(max(corner.y - option.width * corner.side // 2, first_y), last_y)
    move.x, move.y, move.z = x, y, space.top - option.height if corner.at_ceiling else space.z
    move.mirrored_x, move.mirrored_y = corner.at_door, corner.side == ENDS
    if not cargo.building.job[0].bearers:
        return True
    # Where the rule lets it overhang, it closes a small gap to the side of the space.
    overhang = 1 - cargo.rules.support
    end_x, end_y = last_x if corner.at_door else first_x, last_y if corner.side == ENDS else first_y
    move.x = end_x if abs(end_x - x) <= overhang * option.length else x
    move.y = end_y if abs(end_y - y) <= overhang * option.width else y
    if (move.x != x or move.y != y) and is_carried(cargo, move):
        return True
    move.x, move.y = x, y
    return is_carried(cargo, move)


@inlined
def _is_allowed(cargo: BoxCargo, slot: int, move: Move) -> bool:
    job = cargo.building.job[0]
    shift = refusal(cargo, slot, move) if job.checked else ALLOWED
    if shift != ALLOWED:
        job.refused_until = min(job.refused_until, move.x + shift)
        rows = cargo.building.blocks[move.block].boxes if job.in_columns else 1
        job.refused_work += rows * (cargo.building.loads[slot].rows + FEWEST_ROWS)
    return shift == ALLOWED


@compiled
def insert_by_score(moves: Table[Move], count: int) -> int:
    """Puts the spare last row among the first `count`, which are in order; the worst drops out if they are too many."""
    spare = len(moves) - 1
    slot = min(count, spare - 1)
    while slot and moves[slot - 1].score < moves[spare].score:
        copy_row(moves[slot], moves[slot - 1])
        slot -= 1
    copy_row(moves[slot], moves[spare])
    return min(count + 1, spare)
