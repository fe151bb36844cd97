"""One vehicle's floor, from above."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Rectangle

from stowroute.instances.instance import VehicleType
from stowroute.reports.colours import stop_colour
from stowroute.reports.tours import Tour
from stowroute.reports.wording import visible

KEY = "A pallet shows its number, product and stops. A mixed one has a stripe for each stop and a heavy outline."
DOOR = {"color": "tab:green", "linewidth": 4, "solid_capstyle": "butt", "clip_on": False}


def draw(axes: Axes, tour: Tour) -> None:
    vehicle, route, position = tour.vehicle, tour.route, tour.position
    length, width = vehicle.length or 1, vehicle.width or 1
    shapes = [Rectangle((0, 0), length, width, facecolor="white", edgecolor="black")]
    for pallet in route.pallets or ():
        stops = sorted({position[pick.customer] for pick in pallet.goods if pick.customer in position})
        for stripe, stop in enumerate(stops):
            corner, colour = (
                (pallet.x + stripe * pallet.length / len(stops), pallet.y),
                stop_colour(stop),
            )
            shapes.append(Rectangle(corner, pallet.length / len(stops), pallet.width, facecolor=colour, linewidth=0))
        outline = 1.8 if len(stops) > 1 else 0.4
        shapes.append(Rectangle((pallet.x, pallet.y), pallet.length, pallet.width, fill=False, linewidth=outline))
        listed = textwrap.fill(" ".join(str(stop + 1) for stop in stops), 8).replace(" ", "+")
        label = (
            f"#{pallet.id}\n{visible(pallet.product[:9])}\nstop {listed}"
            if len(stops) == 1
            else f"#{pallet.id}\n{visible(pallet.product[:9])}\n{listed}"
        )
        axes.text(
            pallet.x + pallet.length / 2, pallet.y + pallet.width / 2, label, ha="center", va="center", fontsize=5.5
        )
    axes.add_collection(PatchCollection(shapes, match_original=True))
    if (start := tour.front_end) is not None:
        _partition(axes, vehicle, start, width)
    axes.plot([length, length], [0, width], **DOOR)  # type: ignore[arg-type]
    axes.text(length * 1.015, width / 2, "rear door", rotation=90, va="center")
    axes.text(-length * 0.01, width / 2, "cab", rotation=90, ha="right", va="center")
    axes.set(xlim=(-0.04 * length, 1.05 * length), ylim=(-0.1 * width, 1.02 * width), aspect="equal", anchor="NW")
    axes.set_axis_off()


def _partition(axes: Axes, vehicle: VehicleType, start: float, width: float) -> None:
    wall = start + vehicle.handling_area
    axes.add_patch(Rectangle((wall, 0), vehicle.bulkhead, width, color="dimgray"))
    for name, left, room, colour in (
        ("handling area", start, vehicle.handling_area, "black"),
        ("bulkhead", wall, vehicle.bulkhead, "white"),
    ):
        if room:
            axes.text(left + room / 2, width / 2, name, rotation=90, ha="center", va="center", color=colour, fontsize=7)
    door = start if vehicle.handling_area else max(start - width / 4, 0)
    axes.plot([door, wall], [0, 0], **DOOR)  # type: ignore[arg-type]
    axes.text((door + wall) / 2, -0.03 * width, "side door", ha="center", va="top")
