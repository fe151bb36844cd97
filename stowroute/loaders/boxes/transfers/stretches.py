"""One try at a route with transfers.

Wherever the hold runs empty, what follows is a load of its own: a *stretch*. The search changes one or two stretches of
a route at a time, so each outcome is remembered. Try `n` gives a stretch the first load that tries 0 to `n` find, and
so does not depend on what is remembered.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.jit.rng import mix
from stowroute.loaders.boxes.blocks.parameters import FIRST_VARIED
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.collecting import measure
from stowroute.loaders.boxes.ordinary import count_boxes
from stowroute.loaders.boxes.rules import AT_DEPOT
from stowroute.loaders.boxes.transfers.nests import load_in_nests
from stowroute.loaders.boxes.transfers.state import Consignment
from stowroute.loaders.boxes.transfers.together import load_together
from stowroute.loaders.boxes.transfers.weighing import balanced_cost
from stowroute.loaders.interface import NO_LOAD

NESTS_PERIOD = 4  # a small stretch is also loaded in nests, at one try in so many


@inlined
def sends_boxes(cargo: BoxCargo, stops: np.ndarray) -> bool:
    receivers, sends = cargo.transferring.receivers, False
    for position in range(len(stops) if len(cargo.transferring.rows) else 0):
        sends |= receivers[stops[position]] > 0
    return sends


@compiled
def load_stretches(
    delivered: BoxCargo, collected: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int
) -> tuple[int, int]:
    """Answered as `attempt` does. The load is left in `Transferring.rows`."""
    work, progress, hold = delivered.transferring, delivered.transferring.progress[0], delivered.holds[vehicle]
    boxes = _list_consignments(delivered, collected, vehicle, stops)
    consignments = work.consignments[: progress.consignments]
    if _peak(consignments)[1] > float(hold[0]) * hold[1] * hold[2] * (1 + 1e-9):
        return NO_LOAD, NO_LOAD
    if boxes > len(work.rows):
        return NO_LOAD, 0
    first = total = progress.rows = 0
    while first < len(consignments):
        end = _mark_off_a_stretch(consignments, first)
        load_cost = _outcome(delivered, collected, vehicle, first, end, try_number)
        if load_cost == NO_LOAD:
            return NO_LOAD, 0
        first, total = end, total + load_cost
    return total, 0


@inlined
def _list_consignments(delivered: BoxCargo, collected: BoxCargo, vehicle: int, stops: np.ndarray) -> int:
    """The deliveries from the last, and then what is collected from the first. Returns the number of their boxes."""
    work, count, listed, boxes = delivered.transferring, len(stops), 0, 0
    for turn in range(2 * count):
        cargo, position = (delivered, count - 1 - turn) if turn < count else (collected, turn - count)
        own, stop = work.consignments[listed], stops[position : position + 1]
        own.boxes = count_boxes(cargo, stop)
        if not own.boxes:
            continue
        own.customer, own.position, own.joins, own.leaves = stops[position], position, AT_DEPOT, position
        if turn >= count:
            own.joins, own.leaves = position, position + 1
            while own.leaves < count and stops[own.leaves] != work.receivers[own.customer]:
                own.leaves += 1
        own.is_transfer = turn >= count and own.leaves < count
        measure(cargo, vehicle, stop)
        own.volume, own.least_width = cargo.sharing.parts[0].volume, cargo.sharing.parts[0].least_width
        listed, boxes = listed + 1, boxes + own.boxes
    work.progress[0].consignments = listed
    return boxes


@compiled
def _peak(consignments: Table[Consignment]) -> tuple[int, float]:
    """The most boxes, and the most volume, that any leg carries."""
    most_boxes, most_volume = 0, 0.0
    for last in range(len(consignments)):
        boxes, volume = 0, 0.0
        for index in range(last + 1):
            if consignments[index].leaves > consignments[last].joins:
                boxes, volume = boxes + consignments[index].boxes, volume + consignments[index].volume
        most_boxes, most_volume = max(most_boxes, boxes), max(most_volume, volume)
    return most_boxes, most_volume


@inlined
def _mark_off_a_stretch(consignments: Table[Consignment], first: int) -> int:
    """Counts its positions from its own start, and returns where its consignments end."""
    start, empty_from, end = max(consignments[first].joins, 0), consignments[first].leaves, first
    while end < len(consignments) and consignments[end].joins < empty_from:
        own, end = consignments[end], end + 1
        empty_from = max(empty_from, own.leaves)
        own.joins, own.leaves = own.joins - start, own.leaves - start
    return end


@inlined
def _outcome(delivered: BoxCargo, collected: BoxCargo, vehicle: int, first: int, end: int, try_number: int) -> int:
    """The stretch's load cost, or NO_LOAD."""
    work, key = delivered.transferring, mix(np.uint64(0), vehicle)
    if try_number >= FIRST_VARIED:  # these tries do not follow on from the earlier ones
        return _try(delivered, collected, vehicle, first, end, try_number)
    for index in range(first, end):
        own = work.consignments[index]
        key = mix(mix(mix(key, own.customer), own.joins + 1), 2 * own.leaves + own.is_transfer)
    known = work.outcomes[key & np.uint64(len(work.outcomes) - 1)]
    if known.key != key:
        known.key, known.failed, known.load_cost = key, 0, NO_LOAD
    if work.progress[0].needs_rows:
        known.load_cost = NO_LOAD
    while known.load_cost == NO_LOAD and known.failed <= try_number:
        known.load_cost = _try(delivered, collected, vehicle, first, end, known.failed)
        known.failed += known.load_cost == NO_LOAD
    return known.load_cost if known.failed <= try_number else NO_LOAD


@compiled
def _try(delivered: BoxCargo, collected: BoxCargo, vehicle: int, first: int, end: int, try_number: int) -> int:
    work, progress = delivered.transferring, delivered.transferring.progress[0]
    stretch, first_row, boxes = work.consignments[first:end], progress.rows, 0
    for index in range(len(stretch)):
        boxes += stretch[index].boxes
    most_aboard = delivered.building.params.most_single_boxes
    is_small = boxes <= len(delivered.stowage.items) and _peak(stretch)[0] <= most_aboard
    together = is_small and not delivered.rules.walls and stretch[len(stretch) - 1].joins != AT_DEPOT
    load_cost = NO_LOAD
    if together and load_together(delivered, collected, vehicle, stretch, try_number):
        load_cost = balanced_cost(delivered, collected, vehicle, stretch, work.rows[first_row : progress.rows])
    if load_cost == NO_LOAD and (not together or try_number % NESTS_PERIOD == NESTS_PERIOD - 1):
        progress.rows, nested_try = first_row, try_number // NESTS_PERIOD if together else try_number
        if load_in_nests(delivered, collected, vehicle, stretch, nested_try):
            load_cost = balanced_cost(delivered, collected, vehicle, stretch, work.rows[first_row : progress.rows])
    if load_cost == NO_LOAD:
        progress.rows = first_row
    for index in range(first_row, progress.rows):
        work.rows[index].stop += first
    return load_cost
