"""Putting a block into a load, and asking the rules whether it may go there."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.loaders.balance import narrowed, near_share
from stowroute.loaders.boxes.blocks.generation import lot_bits
from stowroute.loaders.boxes.blocks.spaces import take_room
from stowroute.loaders.boxes.blocks.state import WEIGHED, Block, Cuboid, Grid, Move, Partial
from stowroute.loaders.boxes.cargo import BoxCargo, mass_of
from stowroute.loaders.boxes.clearance import NOWHERE, clear_from, overlap
from stowroute.loaders.boxes.equilibrium import is_balanced
from stowroute.loaders.boxes.rules import WHOLE, Placed
from stowroute.loaders.boxes.stacking import is_steady, pass_down
from stowroute.loaders.boxes.walls import walled_from

ALLOWED = -1
BALANCE_STEPS = 8  # along the hold, at most, by which a block that upsets the balance moves back


@inlined
def _corner_of(grid: Grid, block: Block, move: Move) -> tuple[int, int]:
    x = block.length - grid.x - grid.length if move.mirrored_x else grid.x
    y = block.width - grid.y - grid.width if move.mirrored_y else grid.y
    return move.x + x, move.y + y


@inlined
def _area_on(bearers: Table[Cuboid], x: int, y: int, length: int, width: int) -> float:
    area = 0.0
    for index in range(len(bearers)):
        bearer = bearers[index]
        area += float(overlap(x, x + length, bearer.x, bearer.far)) * overlap(y, y + width, bearer.y, bearer.right)
    return area


@compiled
def is_carried(cargo: BoxCargo, move: Move) -> bool:
    """Whether each box at the bottom of the block has its share of support from `Building.bearers`."""
    building, support = cargo.building, cargo.rules.support * WHOLE
    block, bearers = building.blocks[move.block], building.bearers[: building.job[0].bearers]
    for index in range(block.first_grid, block.end_grid):
        grid = building.grids[index]
        if grid.z:
            continue
        x, y = _corner_of(grid, block, move)
        share = _area_on(bearers, x, y, grid.length, grid.width) / (float(grid.length) * grid.width)
        if share < support:
            return False
        for box_x in range(x, x + grid.length if share < WHOLE else x, grid.along):
            for box_y in range(y, y + grid.width, grid.across):
                if _area_on(bearers, box_x, box_y, grid.along, grid.across) < support * grid.along * grid.across:
                    return False
    return True


@compiled
def _write_rows(cargo: BoxCargo, slot: int, move: Move) -> int:
    """Writes the block's grids, or their columns, after the load's rows. Returns where they end."""
    building, in_columns = cargo.building, cargo.building.job[0].in_columns
    block, placed, end = building.blocks[move.block], building.placed[slot], building.loads[slot].rows
    for index in range(block.first_grid, block.end_grid):
        grid, lot = building.grids[index], building.lots[building.grids[index].lot]
        x, y = _corner_of(grid, block, move)
        length, width = (grid.along, grid.across) if in_columns else (grid.length, grid.width)
        row_x, row_y = x, y
        while row_x < x + grid.length:
            row = placed[end]
            row.x, row.y, row.z = row_x, row_y, move.z + grid.z
            row.far, row.right, row.top = row_x + length, row_y + width, row.z + grid.height
            row.along, row.across, row.up = grid.along, grid.across, grid.up
            row.kind, row.stop, row.customer = lot.kind, lot.stop, lot.customer
            row.boxes = grid.height // grid.up if in_columns else grid.boxes
            row.front = max(placed[end - 1].front, row.far) if end else row.far
            row.earliest = lot.stop  # where that counts, the last stop is loaded first
            row_x, row_y = (row_x, row.right) if row.right < y + grid.width else (row.far, y)
            end += 1
    return end


@inlined
def _is_on_the_deck(cargo: BoxCargo, row: Placed) -> bool:
    """Whether each box of a row at the bottom has its middle, and its share of support, on the pallet's deck."""
    job, edge = cargo.building.job[0], cargo.building.request[0].overhang
    before, beyond = max(edge - row.x, 0), max(row.far + edge - job.length, 0)
    left, right = max(edge - row.y, 0), max(row.right + edge - job.width, 0)
    if 2 * max(before, beyond) >= row.along or 2 * max(left, right) >= row.across:
        return False
    along = row.along - (before + beyond if row.far - row.x == row.along else max(before, beyond))
    across = row.across - (left + right if row.right - row.y == row.across else max(left, right))
    return float(along) * across >= cargo.rules.support * WHOLE * row.along * row.across


@compiled
def _check_rows(cargo: BoxCargo, slot: int, end: int) -> int:
    """ALLOWED; or how much further from the cab the new rows might be allowed, which may be NOWHERE."""
    rules, placed, first = cargo.rules, cargo.building.placed[slot], cargo.building.loads[slot].rows
    for level in range(first, end):
        row = placed[level]
        if cargo.building.request[0].overhang and not row.z and not _is_on_the_deck(cargo, row):
            return cargo.building.request[0].overhang
        clear = clear_from(cargo, placed, level)
        if clear == row.x and rules.walls:
            clear = walled_from(placed, level)
        if clear != row.x:
            return clear - row.x if row.x < clear < NOWHERE else NOWHERE
        if not is_steady(cargo, placed, level):
            return row.along
    if rules.passed_down and end > first + 1 and not pass_down(cargo, placed, first, end - 1, False):
        return placed[first].along
    return ALLOWED


@compiled
def _weigh(cargo: BoxCargo, load: Partial, rows: Table[Placed]) -> bool:
    """Adds the rows to the load's weights. Returns whether the axle and side limits still hold.

    Later stops are aboard first, so what holds as each box goes in also holds after each stop.
    """
    job = cargo.building.job[0]
    for index in range(len(rows)):
        row = rows[index]
        weight, walls = mass_of(cargo, row), (row.far - row.x) // row.along
        load.near_mass += weight * near_share(row.y, row.right, job.width)
        load.side_moment += weight * (row.y + row.right - job.width) / 2
        for wall in range(walls):  # within a wall, the axle loads change at one rate
            load.mass += weight / walls
            load.moment += weight / walls * (row.x + (wall + 0.5) * row.along)
            load.least_setback, load.most_setback = narrowed(
                cargo.balance.axles[job.vehicle], load.mass, load.moment, load.least_setback, load.most_setback
            )
        load.most_setback = min(load.most_setback, job.length - row.far)
    heavier_side = max(load.near_mass, load.mass - load.near_mass)
    return load.least_setback <= load.most_setback and heavier_side <= cargo.balance.side_limits[job.vehicle]


@compiled
def refusal(cargo: BoxCargo, slot: int, move: Move) -> int:
    """As `_check_rows`, for every rule but support."""
    building, end = cargo.building, _write_rows(cargo, slot, move)
    if cargo.balance.active:
        first = building.loads[slot].rows
        copy_row(building.loads[WEIGHED], building.loads[slot])
        if not _weigh(cargo, building.loads[WEIGHED], building.placed[slot, first:end]):
            return max(building.placed[slot, first].along, building.job[0].length // BALANCE_STEPS)
    return _check_rows(cargo, slot, end)


@compiled
def put(cargo: BoxCargo, slot: int, move: Move) -> None:
    """Makes a move that the rules allow."""
    building = cargo.building
    load, block, end = building.loads[slot], building.blocks[move.block], _write_rows(cargo, slot, move)
    if building.job[0].in_columns:
        _check_rows(cargo, slot, end)  # for what it notes in the rows
    elif cargo.rules.equilibrium:
        for level in range(load.rows, end):
            is_balanced(cargo, building.placed[slot, level], building.placed[slot, :level])  # likewise
    if cargo.rules.passed_down:
        pass_down(cargo, building.placed[slot], load.rows, end - 1, True)
    if cargo.balance.active:
        _weigh(cargo, load, building.placed[slot, load.rows : end])
    _take_boxes(cargo, load, building.left[slot], block)
    outline = building.outlines[slot, load.outlines]
    outline.x, outline.y, outline.z = move.x, move.y, move.z
    outline.far, outline.right, outline.top = move.x + block.length, move.y + block.width, move.z + block.height
    outline.front = building.placed[slot, end - 1].front
    load.depth_moment += block.volume * (move.x + block.length / 2)
    load.rows, load.outlines = end, load.outlines + 1
    take_room(cargo, slot, outline)


@inlined
def _take_boxes(cargo: BoxCargo, load: Partial, left: np.ndarray, block: Block) -> None:
    load.value, load.volume = load.value + block.value, load.volume + block.volume
    load.weight, load.boxes = load.weight + block.weight, load.boxes + block.boxes
    load.waiting -= block.boxes
    for index in range(block.first_need, block.end_need):
        need = cargo.building.needs[index]
        left[need.lot] -= need.boxes
        if not left[need.lot]:
            low, high = lot_bits(cargo.building.drops[load.drop], need.lot)
            load.low_lots, load.high_lots = load.low_lots | low, load.high_lots | high
