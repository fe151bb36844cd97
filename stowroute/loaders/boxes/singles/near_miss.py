"""Reading how near the last try came to a load, for CP-SAT to repair."""

from collections import Counter

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.cpsat_model.repair import Misplaced
from stowroute.loaders.boxes.singles.state import Stowage
from stowroute.problem.problem import Stops

FEWEST_BOXES = 8  # with fewer, the whole model is as quick
MOST_AT_FAULT = 6  # boxes; with more, it is no near miss


def near_miss(stowage: Stowage, loads: BoxLoads, vehicle: int, stops: Stops) -> list[Misplaced]:
    """Empty unless the last try was at this route, and ended with few boxes at fault."""
    last_vehicle, count, penalty = stowage.hold[["vehicle", "items", "nearest"]][0].item()
    if last_vehicle != vehicle or count < FEWEST_BOXES or penalty == float("inf"):
        return []
    rows = stowage.layout.nearest[:count][["stop", "kind", "troubled", "x", "y", "z", "far", "right", "top"]].tolist()
    boxes = [
        Misplaced(stop, kind, (int(x), int(y), int(z)), (int(far - x), int(right - y), int(top - z)), bool(troubled))
        for stop, kind, troubled, x, y, z, far, right, top in rows
    ]
    wanted = Counter[tuple[int, int]]()
    for position, stop in enumerate(stops):
        for kind, copies in loads.lines[stop]:
            wanted[position * loads.by_stop, kind] += copies
    is_this_route = Counter((box.stop, box.kind) for box in boxes) == wanted
    return boxes if is_this_route and sum(box.at_fault for box in boxes) <= MOST_AT_FAULT else []


def last_penalty(stowage: Stowage) -> float:
    """How near the last try came, in terms that compare between routes. Infinite if it did not separate."""
    side, penalty = stowage.hold[["side", "nearest"]][0].item()
    return float(penalty / side**2 if side else penalty)
