"""Which moves are tried on a load, in what order, and for how long."""

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.jit.records import Table, new_table
from stowroute.jit.reference import by_reference
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import Placed
from stowroute.loaders.boxes.tidying.layout import Layout, Pieces, closed_up
from stowroute.loaders.boxes.tidying.moves import EXCHANGE, FALL, NOTE_CORE, PUSH, REBUILD, RESTACK, sweep
from stowroute.loaders.boxes.tidying.state import Bay, Piece, Totals

ROUNDS = 6
WEIGHTLESS = 1e-200  # a lighter load counts as so heavy, since dividing by its weight could overflow
# Work is counted in pairs of pieces compared, not in seconds, so that the same load is always tidied in the same way.
EFFORT_PER_BOX, LEAST_EFFORT, MOST_EFFORT = 12_000, 500_000, 200_000_000
FULLEST_REBUILT = 0.6  # of the hold's volume: the boxes of a fuller load seldom all go back in
CRUSH = 3.0  # a box on a weightless one is as untidy as its weight at so many times the hold's height


def rearranged(loads: BoxLoads, cargo: BoxCargo, vehicle: int, layout: Layout, anchored: bool) -> Layout:
    """Within every rule but the axles and `loading_reach`, which depend on the loading order.

    If `anchored`, each box keeps its span along the vehicle, which leaves axle loads and walls as they were.
    """
    pieces = Pieces(loads, cargo, layout if anchored else closed_up(layout), cargo.holds[vehicle, 2])
    table, totals = pieces.table, _tally(cargo, vehicle, pieces.table, anchored)
    bay, effort = _bay(table, totals), min(max(EFFORT_PER_BOX * len(layout.kinds), LEAST_EFFORT), MOST_EFFORT)

    def tried(move: int) -> int:
        keys = {FALL: (table["x"], table["z"]), PUSH: (table["z"], table["x"])}
        order = np.lexsort(keys.get(move) or (-table["z"], -table["weight"] * table["z"]))
        return 0 if move == PUSH and anchored else sweep(cargo, bay, move, order[:1] if move == REBUILD else order)

    def settle() -> None:
        totals["effort"] = effort
        for _ in range(ROUNDS):
            if not tried(FALL) + tried(PUSH):
                break

    if cargo.rules.equilibrium:
        totals["effort"] = MOST_EFFORT
        sweep(cargo, bay, NOTE_CORE, np.argsort(table["z"]))
    settle()
    fill = cargo.kinds["volume"][layout.kinds].sum() / cargo.holds[vehicle].prod(dtype=float)
    if fill <= FULLEST_REBUILT and not anchored:
        totals["effort"] = effort // 2
        tried(REBUILD)
    totals["effort"] = effort
    for _ in range(ROUNDS):
        if not tried(EXCHANGE) + tried(RESTACK) + tried(PUSH):
            break
    settle()
    return pieces.layout()


def warm_up(cargo: BoxCargo) -> None:
    """Compiles the moves."""
    sweep(cargo, _bay(new_table(Piece, 0), new_table(Totals, 1)), FALL, np.zeros(0, np.int64))


def _bay(pieces: Table[Piece], totals: Table[Totals]) -> Bay:
    before, stack = new_table(Piece, len(pieces) + 1), new_table(Placed, len(pieces))
    return by_reference(Bay(pieces, before, stack, np.zeros(len(pieces), np.int64), totals))


def _tally(cargo: BoxCargo, vehicle: int, pieces: Table[Piece], anchored: bool) -> Table[Totals]:
    totals, weights = new_table(Totals, 1), pieces["weight"] * pieces["boxes"]
    totals["length"], totals["width"], totals["height"] = _, width, height = cargo.holds[vehicle]
    totals["anchored"], totals["per_crush"] = anchored, CRUSH * height / max(weights.sum(), WEIGHTLESS)
    totals["near"] = near = weights @ np.clip((width / 2 - pieces["y"]) / pieces["across"], 0, 1)
    most = cargo.balance.side_limits[vehicle]
    totals["least_near"], totals["most_near"] = min(weights.sum() - most, near), max(most, near)
    totals["moment"] = moment = weights @ (pieces["y"] + pieces["right"] - width) / 2
    totals["most_moment"] = abs(moment) if cargo.balance.quantum else np.inf
    return totals
