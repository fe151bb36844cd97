"""Rules on how pallets come out at each stop, and how collected ones go in."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.validators.floor import MAIN, Floor, shared_length
from stowroute.validators.stack import ACROSS, ALONG
from stowroute.validators.violation import Violation

Fault = tuple[int, str, float | None]  # a move, what is wrong with it, and by how much


def unloading(floor: Floor) -> Iterator[Violation]:
    trip = floor.trip
    index = {name: i for i, name in enumerate(floor.ids)}
    if trip.instance.unloading == "none" or len(index) < len(floor.ids):
        return
    due = np.zeros((len(trip.stops), len(index)), dtype=bool)
    for i in np.flatnonzero(~floor.collected).tolist():
        due[[trip.position[pick.customer] for pick in floor.pallets[i].goods if pick.customer in trip.position], i] = 1
    due[floor.leaves[floor.transferred], floor.transferred] = 1

    moves = []
    turn = np.full(due.shape, np.inf)
    for at, stop in enumerate(trip.stops):
        listed = [move.pallet for move in stop.unload or ()]
        wanted = sorted(floor.ids[i] for i in np.flatnonzero(due[at]))
        if sorted(listed) != wanted:
            message = f"customer {stop.customer} has goods on pallets {wanted}, but {listed} are unloaded"
            yield trip.broken("unloading", message, customer=stop.customer)
            continue
        turn[at, [index[name] for name in listed]] = range(len(listed))
        moves += [(at, index[move.pallet], move.lane) for move in stop.unload or ()]
    if not moves:
        return

    stop_of, moved, lane = (np.array(column) for column in zip(*moves, strict=True))
    now = stop_of[:, None]
    aboard = (floor.joins < now) & (now <= floor.leaves) & (floor.collected | due.any(axis=0))
    still_there = aboard & (turn[stop_of] > turn[stop_of, moved][:, None])
    # A pallet that stays aboard could not go back to its place on one that is out, or gone.
    on_top = floor.stacked[moved] & (floor.level > floor.level[moved, None])
    buried = np.argwhere(on_top & (still_there | (aboard & (floor.leaves > now))))
    under: list[Fault] = [(move, f"is under pallet {floor.ids[upper]}", None) for move, upper in buried]
    boxes = _boxes_in_the_way(floor, moved, lane, stop_of)
    for move, cause, amount in (*_path_faults(floor, moved, lane, still_there), *under, *boxes):
        yield _at_stop(floor, "unloading", stop_of[move], moved[move], cause, amount)


def way_in(floor: Floor) -> Iterator[Violation]:
    """A collected pallet goes in as a delivered one comes out."""
    if floor.trip.instance.unloading == "none" or not floor.collected.any():
        return
    moved = np.flatnonzero(floor.collected)
    lane = np.array([pallet.y if pallet.lane is None else pallet.lane for pallet in floor.pallets])[moved]
    boxes = _boxes_in_the_way(floor, moved, lane, floor.joins[moved])
    for move, cause, amount in (*_path_faults(floor, moved, lane, floor.aboard_on_entry()[moved]), *boxes):
        yield _at_stop(floor, "collect", floor.joins[moved[move]], moved[move], f"{cause} on its way in", amount)


def _path_faults(floor: Floor, moved: np.ndarray, lane: np.ndarray, present: np.ndarray) -> Iterator[Fault]:
    """Between each pallet's place and the door. Whatever its level, it passes over no other stack."""
    x0, x1, y0, width = floor.x0[moved], floor.x1[moved], floor.y0[moved], floor.width[moved]
    outside = np.maximum(-lane, lane + width - floor.hold_width)
    for move in np.flatnonzero(~(outside <= TOLERANCE)).tolist():
        yield move, "takes a lane outside the vehicle", outside[move]
    if floor.trip.instance.unloading == "straight":
        for move in np.flatnonzero(abs(lane - y0) > TOLERANCE).tolist():
            yield move, "slides, which straight unloading forbids", abs(lane - y0)[move]
    slide = floor.touched_by(x0, x1, np.minimum(y0, lane), np.maximum(y0, lane) + width)
    pull = floor.touched_by(x0, np.full(len(moved), np.inf), lane, lane + width)
    same_compartment = floor.compartment[moved, None] == floor.compartment
    for move, obstacle in np.argwhere((slide | pull) & present & same_compartment & ~floor.stacked[moved]):
        yield move, f"is blocked by pallet {floor.ids[obstacle]}", None


def _boxes_in_the_way(floor: Floor, moved: np.ndarray, lane: np.ndarray, stops: np.ndarray) -> Iterator[Fault]:
    """A loose box for a later stop is an obstacle by its footprint."""
    if not floor.trip.route.boxes:
        return
    boxes, (x0, x1, y0, y1) = floor.boxes, (side[moved] for side in (floor.x0, floor.x1, floor.y0, floor.y1))
    shift = lane - np.array([pallet.y for pallet in floor.pallets])[moved]

    def touched(front: np.ndarray, back: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        along = shared_length(front, back, boxes.low[:, ALONG], boxes.high[:, ALONG])
        return np.minimum(along, shared_length(left, right, boxes.low[:, ACROSS], boxes.high[:, ACROSS])) > TOLERANCE

    slide = touched(x0, x1, y0 + np.minimum(shift, 0), y1 + np.maximum(shift, 0))
    pull = touched(x0, np.full(len(moved), np.inf), y0 + shift, y1 + shift)
    blocked = (slide | pull) & (boxes.stop > stops[:, None]) & (floor.compartment[moved, None] == MAIN)
    for move in np.flatnonzero(blocked.any(axis=1)).tolist():
        yield move, f"is blocked by {boxes.name(int(blocked[move].argmax()))}", None


def _at_stop(floor: Floor, rule: str, stop: int, pallet: int, cause: str, amount: float | None) -> Violation:
    customer, name = floor.trip.customers[stop].id, floor.ids[pallet]
    message = f"at customer {customer}, pallet {name} {cause}"
    return floor.trip.broken(rule, message, amount, customer=customer, pallet=name)
