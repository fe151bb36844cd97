"""From what the kernels or CP-SAT have placed to a `Load` in the plan's terms."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby, product

from stowroute.cpsat_model.box_load import BoxLoads, Stowed
from stowroute.instances.loading_order import in_loading_order, longest_reach, with_shortest_reach
from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE
from stowroute.jit.records import Table
from stowroute.loaders.balance import set_back
from stowroute.loaders.boxes.blocks.state import BEST
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import AT_DEPOT, Placed
from stowroute.loaders.interface import Load
from stowroute.problem.problem import Problem, Stops


def last_rows(cargo: BoxCargo, boxes: int) -> Table[Placed]:
    """What the last attempt made of a load of so many boxes."""
    stowage, building = cargo.stowage, cargo.building
    if boxes > building.params.most_single_boxes:
        return building.placed[BEST, : building.loads["rows"][BEST]]
    return stowage.items[: stowage.hold["items"][0]]


def stowed_in(rows: Table[Placed], setback: float = 0.0) -> list[Stowed]:
    """Box by box, in the order in which the kernels checked them."""
    stowed, shift = [], Fraction(setback) if setback else 0
    for row in rows[rows["boxes"] > 0].tolist():
        item = dict(zip(rows.dtype.names or (), row, strict=True))
        size = (item["along"], item["across"], item["up"])
        xs, ys = range(item["x"], item["far"], size[0]), range(item["y"], item["right"], size[1])
        corners = product(xs, range(item["z"], item["top"], size[2]), ys)
        stowed += [Stowed(item["customer"], item["kind"], (x + shift, y, z), size) for x, z, y in corners]
    return stowed


def transferred(cargo: BoxCargo) -> tuple[list[Stowed], list[Stowed]]:
    """What the last attempt made of a route with transfers: its deliveries, and its collected boxes."""
    work, both = cargo.transferring, (list[Stowed](), list[Stowed]())
    rows = work.rows[: work.progress["rows"][0]]
    for number, run in groupby(range(len(rows)), key=rows["stop"].tolist().__getitem__):
        joins, setback = work.consignments[["joins", "setback"]][number].item()
        both[joins != AT_DEPOT].extend(stowed_in(rows[list(run)], setback))
    return both


def mirrored(stowed: Iterable[Stowed], width: int) -> list[Stowed]:
    return [box._replace(corner=(box.corner[0], width - box.corner[1] - box.size[1], box.corner[2])) for box in stowed]


def load_of(
    problem: Problem,
    loads: BoxLoads,
    vehicle: int,
    stops: Stops,
    delivered: Sequence[Stowed],
    collected: Sequence[Stowed],
    reorder: bool,
) -> tuple[Load, bool]:
    """The load, and whether it keeps the axle and side limits and the loading reach.

    With `reorder`, a loading order is sought for the deliveries. Each stop's collected boxes keep theirs.
    """
    boxes = [_box(problem, loads, box) for box in delivered]
    reach, in_reach = problem.instance.rules.loading_reach, True
    if reorder:
        boxes = in_loading_order(boxes)
    if reorder and reach is not None and longest_reach(boxes) > reach:
        boxes = with_shortest_reach(boxes, [problem.name(stop) for stop in stops])
        in_reach = longest_reach(boxes) <= reach + 0.9 * TOLERANCE
    by_stop = tuple(tuple(_box(problem, loads, box) for box in collected if box.customer == stop) for stop in stops)
    load = Load(boxes=tuple(boxes), collected=by_stop if collected else None)
    load, balanced = set_back(problem, vehicle, stops, load, float(loads.grid.step))
    return load, balanced and in_reach


def _box(problem: Problem, loads: BoxLoads, stowed: Stowed) -> Box:
    kind, name = loads.kinds[stowed.kind], problem.name(stowed.customer)
    given = {loads.grid.cargo(side): side for side in (kind.length, kind.width, kind.height)}
    numerator, denominator = loads.grid.step.as_integer_ratio()  # as exact as a Fraction, and far quicker
    x, y, z = (float(steps * numerator / denominator) for steps in stowed.corner)
    length, width, height = (loads.grid.placed(given[side]) for side in stowed.size)
    return Box(customer=name, type=kind.id, x=x, y=y, z=z, length=length, width=width, height=height)
