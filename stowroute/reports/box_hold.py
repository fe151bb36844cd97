"""One vehicle's hold, in three dimensions."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from stowroute.instances.instance import Instance, VehicleType
from stowroute.instances.plan import Box, Route
from stowroute.reports.images import stop_colour

KEY = "Boxes are coloured and numbered by stop. Fragile boxes are hatched. The green frame is the door."
# The faces of a unit cube that the camera sees, each with its shade: the top, the door's side, the near wall's.
FACES = (
    ([(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], 1.0),
    ([(1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 0, 1)], 0.75),
    ([(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)], 0.88),
)
MOST_LABELS = 60


def draw(axes: Any, instance: Instance, vehicle: VehicleType, route: Route) -> None:
    hold = np.array([vehicle.length, vehicle.width, vehicle.height], float)
    position = {stop.customer: at for at, stop in enumerate(route.stops)}
    fragile = {kind.id for kind in instance.box_types if kind.fragile}
    axes.computed_zorder = False
    axes.set_proj_type("ortho")
    axes.view_init(elev=24, azim=-52)
    boxes = _far_to_near(route.boxes or ())
    for layer, box in enumerate(boxes, 3):
        low, size, stop = (
            np.array([box.x, box.y, box.z]),
            np.array([box.length, box.width, box.height]),
            position.get(box.customer, 0),
        )
        colour = np.array(stop_colour(stop, len(position)))
        faces, shades = [low + size * corners for corners, _ in FACES], [colour * shade for _, shade in FACES]
        hatch = "xx" if box.type in fragile else None
        solid = Poly3DCollection(
            faces, facecolors=shades, edgecolors="black", linewidths=0.4, hatch=hatch, zorder=layer, clip_on=False
        )
        axes.add_collection3d(solid)
        if len(boxes) <= MOST_LABELS:
            plate = {"facecolor": colour, "linewidth": 0, "pad": 1}
            axes.text(
                *(low + size * (0.5, 0, 0.5)), str(stop + 1), ha="center", va="center", zorder=layer + 0.5, bbox=plate
            )
    door = np.array([*FACES[1][0], FACES[1][0][0]]) * hold
    axes.plot(*door.T, color="tab:green", linewidth=2, zorder=len(boxes) + 4, clip_on=False)
    axes.set(xlim=(0, hold[0]), ylim=(0, hold[1]), zlim=(0, hold[2]), xlabel="from the cab")
    axes.set_box_aspect(hold, zoom=1.05)
    axes.tick_params(labelsize=6, pad=0)
    axes.locator_params(nbins=4)


def _far_to_near(boxes: Sequence[Box]) -> list[Box]:
    """The order to paint in. Matplotlib sorts faces by their centres, which fails for boxes of unlike sizes."""
    table = np.array([(b.x, -b.y - b.width, b.z, b.length, b.width, b.height) for b in boxes]).reshape(-1, 6)
    low, high = table[:, :3], table[:, :3] + table[:, 3:]
    farther = (high[:, None] <= low[None, :] + 1e-6).any(axis=2)
    hides = farther & ~farther.T
    try:
        order = list(
            TopologicalSorter({j: np.flatnonzero(hides[:, j]).tolist() for j in range(len(boxes))}).static_order()
        )
    except CycleError:
        order = np.argsort(low.sum(axis=1)).tolist()
    return [boxes[index] for index in order]
