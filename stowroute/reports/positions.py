"""Where each place goes on a flat map."""

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import Instance

SKETCH = "A sketch from the distances: the day has no coordinates"
LANDMARKS = 200


def flat_positions(instance: Instance) -> tuple[np.ndarray, bool]:
    """East and north to one scale, and whether that is only a sketch."""
    if (points := travel.coordinates(instance)) is None:
        return _from_distances(instance), True
    if (latitude := instance.all_depots[0].lat) is not None:
        east = (points[:, 0] - points[0, 0] + 180) % 360 - 180
        points[:, 0] = east * max(np.cos(np.radians(latitude)), 0.1)
    return points, False


def _from_distances(instance: Instance) -> np.ndarray:
    """Multidimensional scaling of a few landmarks, from which the other places are triangulated."""
    distance = travel.matrices(instance)[0]
    marks = np.unique(np.linspace(0, len(distance) - 1, LANDMARKS).astype(int))
    distance = np.minimum(distance[marks], distance.T[marks])
    squares = np.minimum(distance, distance[np.isfinite(distance)].max()) ** 2
    among = squares[:, marks]
    values, vectors = np.linalg.eigh(-(among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()) / 2)
    axes = [-1, max(-2, -len(values))]
    scales = np.sqrt(np.where(values[axes] > 1e-9 * values[-1], values[axes], np.inf))
    return -(squares.T - among.mean(axis=1)) @ (vectors[:, axes] / scales) / 2
