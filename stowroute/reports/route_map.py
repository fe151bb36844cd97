"""The map of a plan's routes, as a figure."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from stowroute.reports.chart import Chart, round_length
from stowroute.reports.colours import ROUTES
from stowroute.reports.details import name_of
from stowroute.reports.tours import Day
from stowroute.reports.wording import cut, visible, with_unit

MOST_NAMES = 60
GAP = 3  # points, from a place to its label
SIDES = ((1, -1), (1, 1), (-1, 1), (-1, -1))


def draw_map(axes: Axes, day: Day, printable: Callable[[str], bool] = bool) -> None:
    chart = Chart(day)
    points, depots = chart.points, day.instance.all_depots
    key = "A route's number marks its first stop, and its way back is dotted. "
    key += "The square is the depot" if len(depots) == 1 else "Squares are depots"
    key += "; crosses are unserved" * bool(day.plan.unserved) + "; rings are skipped" * bool(day.skipped) + "."
    axes.set(xticks=[], yticks=[], xlabel=f"{key}\n{chart.note}")
    axes.set_aspect(1, adjustable="datalim")
    labels: list[tuple[str, np.ndarray, dict[str, Any]]] = []
    for tour in day.tours:
        path, colour = points[tour.path], ROUTES[(tour.number - 1) % len(ROUTES)]
        last_stop = len(tour.customers)
        legs = chart.legs(tour)
        axes.plot(*np.vstack([path[1:2], *legs[1:last_stop]]).T, color=colour, linewidth=1.2)
        axes.plot(*path[1 : last_stop + 1].T, "o", color=colour, markersize=3)
        for leg, style in zip((legs[0], *legs[last_stop:]), "-:", strict=False):
            axes.plot(*leg.T, style, color=colour, linewidth=0.8, alpha=0.6 if len(day.tours) < 20 else 0.2)
        badge = {"boxstyle": "round,pad=0.15", "facecolor": colour, "linewidth": 0}
        labels.append((str(tour.number), path[1], {"color": "white", "bbox": badge}))
    axes.plot(*points[[day.rows[e.customer] for e in day.plan.unserved if e.customer in day.rows]].T, "kx")
    if day.skipped:
        axes.plot(*points[[day.rows[customer.id] for customer in day.skipped]].T, "ko", fillstyle="none")
    axes.plot(*points[: len(depots)].T, "ks", markersize=8)
    if len(depots) > 1:
        named = [(depot.id, point) for depot, point in zip(depots, points, strict=False) if printable(depot.id)]
        plate = {"weight": "bold", "bbox": {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}}
        labels[:0] = [(visible(cut(name, 24)), point, plate) for name, point in named]
    if len(day.rows) <= MOST_NAMES:
        names = ((name_of(day.customer(name)), row) for name, row in day.rows.items())
        labels += [(visible(cut(name, 24)), points[row], {}) for name, row in names if printable(name)]
    axes.margins(0.09)
    axes.get_xlim()  # settles the automatic limits
    axes.apply_aspect()
    _place(axes, labels, [_scale_bar(axes, chart)] if chart.extent else [])


def _scale_bar(axes: Axes, chart: Chart) -> Bbox:
    """In the lower left corner. It gives the room that it takes."""
    width = float(np.ptp(axes.get_xlim()))
    length = round_length(width / 5)
    ends = (0.02, 0.02 + length / width)
    axes.add_artist(Line2D(ends, (0.02, 0.02), color="black", marker="|", linewidth=1.2, transform=axes.transAxes))
    words = visible(with_unit(f"{'about ' * chart.sketch}{length:g}", chart.unit[:20]))
    return axes.text(ends[0] + 0.005, 0.03, words, va="bottom", transform=axes.transAxes).get_window_extent().padded(3)


def _place(axes: Axes, labels: Iterable[tuple[str, np.ndarray, dict[str, Any]]], taken: list[Bbox]) -> None:
    """Each goes on the first free side of its point, or is left out."""
    for text, point, style in labels:
        label = axes.annotate(text, tuple(point), (GAP, GAP), textcoords="offset points", va="bottom", **style)
        upper_right, (x, y) = label.get_window_extent(), axes.transData.transform(point)
        for across, up in SIDES:  # the label is measured once, since that is slow, and mirrored about its point
            room = Bbox.from_extents(*np.sort((upper_right.get_points() - (x, y)) * (across, up), axis=0).flat)
            room = room.translated(x, y).padded(2)
            if not room.count_overlaps(taken) and axes.bbox.count_contains(room.corners()) == 4:
                label.set(ha="left" if across > 0 else "right", va="bottom" if up > 0 else "top")
                label.set_position((GAP * across, GAP * up))
                taken.append(room)
                break
        else:
            label.remove()
