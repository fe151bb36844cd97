"""An instance's boxes in the whole numbers of the refuting search, so that every real load has an image there.

Without support, boxes can be pushed together, and whole steps lose nothing. With it they may have to stand between the
steps, so lengths and widths count in parts of a step. Rounding a real load's corners to parts keeps its boxes apart,
and takes less than a part from each overlap, which the search gives back. Heights are sums of sizes, and stay whole.
"""

import numpy as np

from stowroute.cpsat_model.box_load import FINER, BoxLoads
from stowroute.exact.refuting.posing import Shapes
from stowroute.exact.refuting.state import MOST_BOXES, MOST_TURNS, X, Y
from stowroute.instances.records import TOLERANCE
from stowroute.jit.reference import by_reference
from stowroute.problem.grid import GIVE, NEAR

LEEWAY = GIVE + NEAR  # by how much the rules let a box's side differ from its whole steps
LEAST_SUPPORT = 0.01  # a smaller share is left out, as the tolerances might make up for it


def parts_of_a_step(loads: BoxLoads) -> int:
    """0 if support cannot be counted. Among the corners' fractions of a part there must be a gap to round them in."""
    if not loads.grid.decisive or loads.rules.support < LEAST_SUPPORT:
        return 0
    return min(int(loads.grid.step / (2 * (MOST_BOXES + 1) * LEEWAY)), FINER)


def floating_shapes(loads: BoxLoads, vehicle: int) -> Shapes:
    """Geometry and unloading alone. What these refute is refuted with any further boxes too."""
    return by_reference(_shapes(loads, vehicle, 1))


def supported_shapes(loads: BoxLoads, vehicle: int) -> Shapes:
    """With support, and what may rest on what."""
    parts = parts_of_a_step(loads)
    shapes, leeway = _shapes(loads, vehicle, parts), LEEWAY * parts / float(loads.grid.step)
    length, width = (shapes.sizes[..., axis].astype(float) for axis in (X, Y))
    needs = (loads.rules.support - TOLERANCE) * (length - leeway) * (width - leeway)
    needs -= MOST_BOXES * leeway * (length + width + leeway)  # each bearer may be that much larger
    needs[((needs <= 0) & (length > 0)).any(axis=1)] = 0
    return by_reference(shapes._replace(needs=needs * (1 - 1e-9), clearance=1))


def proof_sizes(loads: BoxLoads, vehicle: int) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """The hold, and for each box type in use the turns that fit it, on the grid on which a failure is a proof."""
    hold = np.array(loads.proof_holds[vehicle], np.int64)
    turns = {kind: np.array(loads.proof_turns[kind], np.int64) for lines in loads.lines for kind, _ in lines}
    return hold, {kind: ways[(ways <= hold).all(axis=1)] for kind, ways in turns.items()}


def _shapes(loads: BoxLoads, vehicle: int, parts: int) -> Shapes:
    scale, count = np.array([parts, parts, 1]), len(loads.kinds)
    turns, sizes = np.zeros(count, np.int64), np.zeros((count, MOST_TURNS, 3), np.int64)
    hold, fitting = proof_sizes(loads, vehicle)
    for kind, ways in fitting.items():
        turns[kind], sizes[kind, : len(ways)] = len(ways), ways * scale
    return Shapes(
        hold=hold * scale,
        turns=turns,
        sizes=sizes,
        needs=np.zeros((count, MOST_TURNS)),
        groups=np.array(loads.groups, np.int64),
        may_rest=np.ascontiguousarray(loads.may_rest),
        weights=loads.weights,
        heaviest_on=loads.heaviest_on,
        clearance=0,
        is_hanging=int(loads.rules.hanging),
    )
