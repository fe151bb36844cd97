"""Distances and driving times between places. The depots come first; no road is infinity."""

import numpy as np

from stowroute.instances.day import Day
from stowroute.instances.rounding import rounded, straight_lines
from stowroute.instances.settings import Matrix

METRES = {"km": 1000.0, "m": 1.0, "mi": 1609.344, "miles": 1609.344}
EARTH_RADIUS = {"km": 6371.0088, "m": 6371008.8, "mi": 3958.7613, "miles": 3958.7613}


def coordinates(instance: Day, rows: np.ndarray | None = None) -> np.ndarray | None:
    """(x, y) or (lon, lat) of each place, or of those in these rows. None if one of them has neither."""
    on_globe, places = instance.all_depots[0].lat is not None, instance.places
    wanted = places if rows is None else map(places.__getitem__, rows.tolist())
    points = np.array([(p.lon, p.lat) if on_globe else (p.x, p.y) for p in wanted], dtype=float).reshape(-1, 2)
    return None if np.isnan(points).any() else points


def legs(instance: Day, origins: np.ndarray, destinations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Distance and time of each leg, without building a matrix."""
    if instance.travel is None:
        rows, ends = np.unique(np.concatenate([origins, destinations]), return_inverse=True)
        distance = _direct(instance, coordinates(instance, rows), *np.split(ends, 2))
        return distance, distance / instance.speed

    def look_up(matrix: Matrix) -> np.ndarray:
        cells = [0 if a == b else matrix[a][b] for a, b in zip(origins.tolist(), destinations.tolist(), strict=True)]
        return np.array(cells, dtype=float)

    distance = rounded(look_up(instance.travel.distance), instance.rounding)
    time = look_up(instance.travel.time) if instance.travel.time else distance / instance.speed
    return _close_roads(distance, time)


def matrices(instance: Day) -> tuple[np.ndarray, np.ndarray, float]:
    """Distance, time, and the factor on time. Without a time matrix the first two are one array, to save memory."""
    if instance.travel is None:
        points, rows = coordinates(instance), np.arange(len(instance.places))
        distance = np.zeros((len(rows), len(rows)))  # which takes no memory on a day without places
        for block in np.array_split(rows, len(rows) // 256 + 1) if points is not None else ():
            distance[block] = _direct(instance, points, block[:, None], rows[None, :])
        return distance, distance, 1 / instance.speed
    distance = rounded(np.array(instance.travel.distance, dtype=float), instance.rounding)
    time = np.array(instance.travel.time, dtype=float) if instance.travel.time else distance
    for matrix in (distance, time):
        np.fill_diagonal(matrix, 0)
    return *_close_roads(distance, time), 1.0 if instance.travel.time else 1 / instance.speed


def _close_roads(distance: np.ndarray, time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    closed = np.isnan(distance) | np.isnan(time)
    distance[closed] = time[closed] = np.inf
    return distance, time


def _direct(instance: Day, points: np.ndarray | None, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    if points is None:  # a day without places, which is only packed: nothing is driven
        return np.zeros(np.broadcast_shapes(origins.shape, destinations.shape))
    if not (radius := globe_radius(instance)):
        return straight_lines(points, origins, destinations, instance.rounding)
    one, other = on_sphere(points[origins]), on_sphere(points[destinations])
    chord = np.sqrt(sum((one[..., axis] - other[..., axis]) ** 2 for axis in range(3)))
    return rounded(2 * radius * np.arcsin(np.minimum(chord / 2, 1)), instance.rounding)


def globe_radius(instance: Day) -> float:
    """In the day's unit of distance; 0 where its places lie on a plane."""
    return 0.0 if instance.all_depots[0].lat is None else EARTH_RADIUS[(instance.units.distance or "km").lower()]


def on_sphere(points: np.ndarray) -> np.ndarray:
    """(x, y, z) for each (lon, lat), on a sphere of radius 1."""
    lon, lat = np.radians(points[..., 0]), np.radians(points[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
