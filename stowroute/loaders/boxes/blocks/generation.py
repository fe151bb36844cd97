"""Making each drop's blocks: grids of equal boxes, and pairs of blocks (Fanslau and Bortfeldt 2010)."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.jit.rng import mix
from stowroute.loaders.boxes.blocks.state import Block, Drop, Grid, Option
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import kind_may_rest

ALONG, ACROSS, UP = range(3)
FINEST = 32  # a grid may have any number of boxes up to this along a side
PAIRS_PER_BLOCK = 2000  # that are looked at, for each block that may be made


@compiled
def make_blocks(cargo: BoxCargo) -> None:
    building, job, request = cargo.building, cargo.building.job[0], cargo.building.request[0]
    job.blocks = job.grids = job.needs = 0
    for number in range(job.drops):
        drop, first = building.drops[number], job.blocks
        # There is always room for each lot's single boxes, in their six turns. The drops share the rest.
        spare = (len(building.blocks) - 1 - first - 6 * (job.lots - drop.first_lot)) // (job.drops - number)
        end = first + 6 * (drop.end_lot - drop.first_lot) + spare
        for lot in range(drop.first_lot, drop.end_lot):
            # A lot of very many boxes has too many grids, so only some of the larger ones are made.
            fineness, share = FINEST, (end - job.blocks) // (drop.end_lot - lot)
            while fineness and _add_grids(cargo, lot, fineness, 0) > share:
                fineness //= 2
            _add_grids(cargo, lot, fineness, 1)
        if not job.in_columns:
            _add_pairs(cargo, first, min(job.blocks + request.most_pairs, end))
        _list_options(cargo, drop, first)


@inlined
def _next_count(count: int, most: int, fineness: int) -> int:
    """Counts rise by one up to `fineness`, and then by a share. `most` is never skipped."""
    return most + 1 if count == most or not fineness else min(count + 1 + count // fineness, most)


@compiled
def _add_grids(cargo: BoxCargo, number: int, fineness: int, keep: int) -> int:
    """Returns how many there are. Without `keep`, they are only counted. A `fineness` of 0 gives single boxes."""
    job, lot, count = cargo.building.job[0], cargo.building.lots[number], 0
    for turn in range(cargo.kinds[lot.kind].turns):
        size = cargo.sizes[lot.kind, turn]
        most_along, most_across = min(job.length // size[0], _deepest(cargo, size[0])), job.width // size[1]
        most_up = min(job.height // size[2], _tallest(cargo, lot.kind, size[2]), lot.count)
        layers = 1
        while layers <= most_up:
            columns, most_columns = 1, min(most_across, lot.count // layers)
            while columns <= most_columns:
                rows, most_rows = 1, min(most_along, lot.count // (layers * columns))
                while rows <= most_rows:
                    if keep:
                        _add_grid(cargo, number, size, rows, columns, layers)
                    rows, count = _next_count(rows, most_rows, fineness), count + 1
                columns = _next_count(columns, most_columns, fineness)
            layers = _next_count(layers, most_up, fineness)
    return count


@inlined
def _deepest(cargo: BoxCargo, along: int) -> int:
    """The most boxes one behind another. Deeper blocks would fit no wall, be out of reach, or shut off later drops."""
    rules, job = cargo.rules, cargo.building.job[0]
    depth = int(cargo.building.params.drops_depth * job.width) if job.drops > 1 else job.length
    return 1 if rules.walls else 1 + (min(rules.loading_reach, depth) if rules.loading_reach >= 0 else depth) // along


@inlined
def _tallest(cargo: BoxCargo, number: int, up: int) -> int:
    """The most boxes of a kind on each other."""
    kind = cargo.kinds[number]
    if not kind_may_rest(cargo, number, number):
        return 1
    return 1 + min(kind.highest // up, int(min(kind.top_load / kind.weight + 1e-9, 1e15)) if kind.weight else 2**60)


@inlined
def _add_grid(cargo: BoxCargo, number: int, size: np.ndarray, rows: int, columns: int, layers: int) -> None:
    building, job = cargo.building, cargo.building.job[0]
    lot, boxes = building.lots[number], rows * columns * layers
    block, grid, need = building.blocks[job.blocks], building.grids[job.grids], building.needs[job.needs]
    grid.x = grid.y = grid.z = 0
    grid.along, grid.across, grid.up = size[0], size[1], size[2]
    grid.length = block.length = block.top_length = rows * size[0]
    grid.width = block.width = block.top_width = columns * size[1]
    grid.height = block.height = layers * size[2]
    grid.lot = need.lot = number
    grid.boxes = need.boxes = block.boxes = boxes
    block.volume, block.weight = boxes * cargo.kinds[lot.kind].volume, boxes * lot.weight
    block.value, block.ranked_value = boxes * lot.value, boxes * lot.value * lot.rank
    block.contents = mix(np.uint64(0), number) * np.uint64(boxes)
    block.first_grid, block.end_grid = job.grids, job.grids + 1
    block.first_need, block.end_need = job.needs, job.needs + 1
    job.blocks, job.grids, job.needs = job.blocks + 1, job.grids + 1, job.needs + 1


@compiled
def _add_pairs(cargo: BoxCargo, first: int, end: int) -> None:
    """Pairs each block, those made here included, with each one before it, until there are `end` blocks."""
    building, job = cargo.building, cargo.building.job[0]
    blocks, seen, least_fill = building.blocks, building.seen[: 4 * (end - first)], building.request[0].least_fill
    for slot in range(len(seen)):
        seen[slot] = 0
    for number in range(first, job.blocks):
        _is_new(seen, blocks[number])
    number, looks = first, PAIRS_PER_BLOCK * (end - job.blocks)
    while number < job.blocks < end and looks > 0:
        one = blocks[number]
        for partner in range(first, number + 1):
            other = blocks[partner]
            length, width = max(one.length, other.length), max(one.width, other.width)
            height, roomiest = max(one.height, other.height), (one.volume + other.volume) / least_fill * (1 + 1e-12)
            if float(one.length + other.length) * width * height <= roomiest and job.blocks < end:
                _pair(cargo, seen, one, other, ALONG)
            if float(length) * (one.width + other.width) * height <= roomiest and job.blocks < end:
                _pair(cargo, seen, one, other, ACROSS)
            if float(length) * width * (one.height + other.height) <= roomiest and job.blocks < end:
                if one.length * float(one.width) >= other.length * float(other.width):
                    _pair(cargo, seen, one, other, UP)
                else:
                    _pair(cargo, seen, other, one, UP)
        number, looks = number + 1, looks - (number + 1 - first)


@compiled
def _pair(cargo: BoxCargo, seen: np.ndarray, one: Block, other: Block, axis: int) -> None:
    """Adds the block that has `other` beyond `one` along the axis, unless it is of no use."""
    building, job = cargo.building, cargo.building.job[0]
    pair, grids = building.blocks[job.blocks], one.end_grid - one.first_grid + other.end_grid - other.first_grid
    pair.length = one.length + other.length if axis == ALONG else max(one.length, other.length)
    pair.width = one.width + other.width if axis == ACROSS else max(one.width, other.width)
    pair.height = one.height + other.height if axis == UP else max(one.height, other.height)
    if pair.length > job.length or pair.width > job.width or pair.height > job.height:
        return
    if grids > building.params.most_grids or not _holds_together(cargo, pair, one, other, axis):
        return
    pair.contents = one.contents + other.contents
    if not (_merge_needs(cargo, pair, one, other) and _is_new(seen, pair)):
        return
    pair.volume, pair.weight, pair.boxes = one.volume + other.volume, one.weight + other.weight, one.boxes + other.boxes
    pair.value, pair.ranked_value = one.value + other.value, one.ranked_value + other.ranked_value
    pair.first_grid, pair.end_grid, own = job.grids, job.grids + grids, one.end_grid - one.first_grid
    for index in range(grids):
        source = one.first_grid + index if index < own else other.first_grid + index - own
        copy_row(building.grids[job.grids + index], building.grids[source])
        if index >= own:
            grid = building.grids[job.grids + index]
            grid.x += one.length * (axis == ALONG)
            grid.y += one.width * (axis == ACROSS)
            grid.z += one.height * (axis == UP)
    job.blocks, job.grids, job.needs = job.blocks + 1, pair.end_grid, pair.end_need


@inlined
def _holds_together(cargo: BoxCargo, pair: Block, one: Block, other: Block, axis: int) -> bool:
    """Whether the upper block is carried, or the two have one flat top. Writes the size of the pair's."""
    building, supported = cargo.building, cargo.rules.support > 0
    if axis == UP:
        pair.top_length, pair.top_width = other.top_length, other.top_width
        upper = building.lots[building.grids[other.first_grid].lot]
        lower = building.lots[building.grids[one.end_grid - 1].lot]
        carried = other.length <= one.top_length and other.width <= one.top_width
        return (carried or not supported) and upper.stop <= lower.stop and kind_may_rest(cargo, upper.kind, lower.kind)
    if axis == ALONG:
        pair.top_length, pair.top_width = one.top_length + other.top_length, min(one.top_width, other.top_width)
        is_flat = one.top_length == one.length
    else:
        pair.top_length, pair.top_width = min(one.top_length, other.top_length), one.top_width + other.top_width
        is_flat = one.top_width == one.width
    return (is_flat and one.height == other.height) or not supported


@inlined
def _merge_needs(cargo: BoxCargo, pair: Block, one: Block, other: Block) -> bool:
    """Whether there are boxes enough for both."""
    needs, lots = cargo.building.needs, cargo.building.lots
    pair.first_need = pair.end_need = cargo.building.job[0].needs
    for index in range(one.first_need, one.end_need):
        copy_row(needs[pair.end_need], needs[index])
        pair.end_need += 1
    for index in range(other.first_need, other.end_need):
        slot = pair.first_need
        while slot < pair.end_need and needs[slot].lot != needs[index].lot:
            slot += 1
        if slot == pair.end_need:
            needs[slot].lot, needs[slot].boxes, pair.end_need = needs[index].lot, 0, slot + 1
        needs[slot].boxes += needs[index].boxes
        if needs[slot].boxes > lots[needs[slot].lot].count:
            return False
    return True


@inlined
def _is_new(seen: np.ndarray, block: Block) -> bool:
    """Whether no block of this size has had the same boxes. It is noted."""
    key = mix(mix(mix(block.contents, block.length), block.width), block.height) | np.uint64(1)
    slot = int(key >> np.uint64(34)) % len(seen)
    while seen[slot] and seen[slot] != key:
        slot = (slot + 1) % len(seen)
    is_new = not seen[slot]
    seen[slot] = key
    return is_new


@inlined
def _list_options(cargo: BoxCargo, drop: Drop, first: int) -> None:
    building, job = cargo.building, cargo.building.job[0]
    drop.first_option, drop.end_option, drop.densest = first, job.blocks, 0.0
    for number in range(first, job.blocks):
        block, option = building.blocks[number], building.options[number]
        option.length, option.width, option.height, option.block = block.length, block.width, block.height, number
        option.rank = block.ranked_value * block.boxes**-job.few_boxes * (block.length / job.width) ** -job.shallow
        option.carries = building.lots[building.grids[block.end_grid - 1].lot].carries
        option.bears = np.inf
        if cargo.rules.on_deck:
            _rank_for_a_deck(cargo, option, building.grids[block.end_grid - 1])
        option.low_lots = option.high_lots = option.base_lots = 0
        for index in range(block.first_grid, block.end_grid):
            option.base_lots |= 0 if building.grids[index].z else lot_bits(drop, building.grids[index].lot)[0]
        for index in range(block.first_need, block.end_need):
            low, high = lot_bits(drop, building.needs[index].lot)
            option.low_lots, option.high_lots = option.low_lots | low, option.high_lots | high
        drop.densest = max(drop.densest, option.rank / block.volume)
    _sort_by_rank(building.options[first : job.blocks + 1])


@inlined
def _rank_for_a_deck(cargo: BoxCargo, option: Option, top: Grid) -> None:
    """A pallet is high for its cartons' strength, so the room over a weak one is of little use."""
    bears = cargo.building.lots[top.lot].bears / (float(top.along) * top.across)
    option.bears = max(bears - (top.height - top.up), 0.0)
    option.rank *= (top.height / top.up) ** -cargo.building.params.stacked


@inlined
def lot_bits(drop: Drop, lot: int) -> tuple[int, int]:
    """The lot's bit in `low_lots` and in `high_lots`."""
    number = lot - drop.first_lot
    return (1 << number if number < 64 else 0), (1 << (number - 64) if 64 <= number < 128 else 0)


@inlined
def _sort_by_rank(options: Table[Option]) -> None:
    """Shell's sort, which needs no memory but the table's spare last row."""
    count, gap = len(options) - 1, 1
    while gap < count // 3:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, count):
            copy_row(options[count], options[index])
            slot = index
            while slot >= gap and options[slot - gap].rank < options[count].rank:
                copy_row(options[slot], options[slot - gap])
                slot -= gap
            copy_row(options[slot], options[count])
        gap //= 3
