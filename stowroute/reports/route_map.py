"""The map of a plan's routes."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from stowroute.instances import travel
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan

MOST_LABELS = 60


def draw_map(axes: Axes, instance: Instance, plan: Plan) -> None:
    points = travel.coordinates(instance)
    if points is None:
        points = _from_distances(instance)
        axes.set(xticks=[], yticks=[], xlabel="A sketch from the distance matrix: the instance has no coordinates")
    on_globe = instance.depot.lat is not None
    axes.set_aspect(1 / max(np.cos(np.radians(instance.depot.lat or 0)), 0.1) if on_globe else 1, adjustable="datalim")
    row = {customer.id: row for row, customer in enumerate(instance.customers, 1)}
    for number, route in enumerate(plan.routes):
        path, colour = points[[0, *(row[stop.customer] for stop in route.stops), 0]], colormaps["tab10"](number % 10)
        axes.plot(*path[1:-1].T, "o-", color=colour, markersize=3, linewidth=1.2)
        for leg, style in ((path[:2], "-"), (path[-2:], ":")):
            axes.plot(*leg.T, style, color=colour, linewidth=0.8, alpha=0.6)
        badge = {"boxstyle": "round,pad=0.15", "facecolor": colour, "linewidth": 0}
        axes.annotate(str(number + 1), path[1], (-10, 4), textcoords="offset points", color="white", bbox=badge)
    if unserved := [row[entry.customer] for entry in plan.unserved if entry.customer in row]:
        axes.plot(*points[unserved].T, "x", color="red", label="unserved")
    axes.plot(*points[0], "ks", markersize=8, label="depot")
    for name in row if len(row) <= MOST_LABELS else ():
        axes.annotate(name, points[row[name]], (4, -9), textcoords="offset points")
    axes.legend(loc="upper right", title="a route's number marks its first stop")


def _from_distances(instance: Instance) -> np.ndarray:
    """Classical multidimensional scaling."""
    distance = travel.matrices(instance)[0]
    distance = np.minimum(distance, distance.T)
    squares = np.minimum(distance, distance[np.isfinite(distance)].max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, [-1, max(-2, -len(values))]]
