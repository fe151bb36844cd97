"""One vehicle's floor, from above."""

from functools import lru_cache

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path

from stowroute.instances.instance import VehicleType
from stowroute.reports import floor_views
from stowroute.reports.tours import Tour
from stowroute.reports.wording import visible

KEY = "A pallet shows its number, stops and product. A mixed one has a stripe for each stop and a heavy outline."
LABEL_SIZE = 5.5
DOOR = {"color": "tab:green", "linewidth": 4, "solid_capstyle": "butt", "clip_on": False}


def draw(axes: Axes, tour: Tour, leg: int = 0) -> None:
    vehicle = tour.vehicle
    length, width = vehicle.length or 1, vehicle.width or 1
    axes.set(xlim=(-0.04 * length, 1.05 * length), ylim=(-0.1 * width, 1.02 * width), aspect="equal", anchor="NW")
    axes.apply_aspect()
    points = axes.bbox.width / axes.figure.dpi * 72 / (1.09 * length)  # to a unit of length
    shapes = [Rectangle((0, 0), length, width, facecolor="white", edgecolor="black")]
    for x, y, along, across, stops, label in floor_views.tiles(tour, leg):
        for stripe, stop in enumerate(stops):
            corner = x + stripe * along / len(stops), y
            shapes.append(Rectangle(corner, along / len(stops), across, facecolor=tour.colours[stop], linewidth=0))
        shapes.append(Rectangle((x, y), along, across, fill=False, linewidth=1.8 if len(stops) > 1 else 0.4))
        lines = _fitting([visible(line).replace("\n", " ") for line in label], along * points, across * points)
        axes.text(x + along / 2, y + across / 2, "\n".join(lines), ha="center", va="center", fontsize=LABEL_SIZE)
    for x, y, along, across in floor_views.stacks(tour, leg):
        shapes.append(Rectangle((x, y), along, across, fill=False, linewidth=1.1))
    axes.add_collection(PatchCollection(shapes, match_original=True))
    for start in tour.side_doors.values():
        _partition(axes, vehicle, start, width)
    axes.plot([length, length], [0, width], **DOOR)  # type: ignore[arg-type]
    axes.text(length * 1.015, width / 2, "rear door", rotation=90, va="center")
    axes.text(-length * 0.01, width / 2, "cab", rotation=90, ha="right", va="center")
    axes.set_axis_off()


def _fitting(lines: list[str], width: float, height: float) -> list[str]:
    """Those that fit in so many points."""
    return [line for line in lines if _width(line) < width - 1][: int(height / LABEL_SIZE / 1.25)]


@lru_cache(1024)
def _width(text: str) -> float:
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=LABEL_SIZE), ismath=False)[0]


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
