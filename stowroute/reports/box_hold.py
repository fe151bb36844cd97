"""One vehicle's hold, in three dimensions."""

from typing import Any

import numpy as np
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from stowroute.reports.box_views import FACES, far_to_near
from stowroute.reports.colours import rgb
from stowroute.reports.tours import Tour

KEY = "Boxes are coloured and numbered by stop. Fragile boxes are hatched. The green frame is the door."
MOST_LABELS = 60
LETTER = 0.05  # the room that a figure takes, as a share of the hold's longest side


def draw(axes: Any, tour: Tour) -> None:
    vehicle, route, position = tour.vehicle, tour.route, tour.position
    hold = np.array([vehicle.length, vehicle.width, vehicle.height], float)
    axes.computed_zorder = False
    axes.set_proj_type("ortho")
    axes.view_init(elev=24, azim=-52)
    boxes = [route.boxes[at] for at in far_to_near(route.boxes)] if route.boxes else []
    for layer, box in enumerate(boxes, 3):
        low, size, stop = (
            np.array([box.x, box.y, box.z]),
            np.array([box.length, box.width, box.height]),
            position.get(box.customer, 0),
        )
        colour = np.array(rgb(tour.colours[stop]))
        faces, shades = [low + size * corners for corners, _ in FACES], [colour * shade for _, shade in FACES]
        hatch = "xx" if tour.day.box_types[box.type].fragile else None
        solid = Poly3DCollection(
            faces, facecolors=shades, edgecolors="black", linewidths=0.4, hatch=hatch, zorder=layer, clip_on=False
        )
        axes.add_collection3d(solid)
        if len(boxes) <= MOST_LABELS and min(box.length / len(str(stop + 1)), box.height) >= LETTER * hold.max():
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
