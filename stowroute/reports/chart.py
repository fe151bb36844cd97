"""The day on a flat map: where each place goes, the line of each leg, and the scale."""

import math
from itertools import pairwise

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import Instance
from stowroute.reports.tours import Day, LonLat, Tour

SKETCH = "A sketch from the distances: the day has no coordinates"
LANDMARKS = 200
FINEST = 1 / 3000  # of the map's extent: a smaller bend in a road would not show


def lon_lat_legs(tour: Tour) -> list[list[LonLat]]:
    """Each from place to place: by the road where a server gave its shape, and otherwise straight."""
    places = tour.day.places
    ends = [(places[row].lon or 0, places[row].lat or 0) for row in tour.path]
    return [[start, *tour.day.shapes.get((start, end), ()), end] for start, end in pairwise(ends)]


class Chart:
    """`points` are east and north, in `unit`. A `sketch` only keeps to the distances as well as it can."""

    def __init__(self, day: Day) -> None:
        instance = self._instance = day.instance
        given = travel.coordinates(instance)
        self.sketch, self.unit = given is None, instance.units.distance or ""
        self.on_globe = given is not None and instance.all_depots[0].lat is not None
        if given is None:
            self.points = _from_distances(instance)
        elif self.on_globe:
            self.unit = self.unit if self.unit.lower() in travel.EARTH_RADIUS else "km"
            self._origin, self._middle = given[0], (given[:, 1].min() + given[:, 1].max()) / 2
            self.points = self.flat(given)
        else:
            self.points = given
            self.unit = "in x and y" if instance.travel else self.unit  # a matrix need not be in their unit
        self.extent = float(np.ptp(self.points, axis=0).max())
        self.has_roads = self.on_globe and bool(day.shapes)

    def flat(self, lon_lat: np.ndarray) -> np.ndarray:
        east, north = (lon_lat - self._origin).T
        east = ((east + 180) % 360 - 180) * max(math.cos(math.radians(self._middle)), 0.1)
        return np.radians(np.column_stack([east, north])) * travel.EARTH_RADIUS[self.unit.lower()]

    def legs(self, tour: Tour) -> list[np.ndarray]:
        if not self.has_roads:
            return [self.points[list(ends)] for ends in pairwise(tour.path)]
        return [simplified(self.flat(np.array(leg)), FINEST * self.extent) for leg in lon_lat_legs(tour)]

    @property
    def note(self) -> str:
        if self.sketch:
            return f"{SKETCH}."
        return "Routes follow the roads." if self.has_roads else "Stops are joined by straight lines."


def round_length(most: float) -> float:
    """The longest scale bar within it that is 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(factor for factor in (0.5, 1, 2, 5) if factor * power <= most) * power


def simplified(line: np.ndarray, tolerance: float) -> np.ndarray:
    """Douglas and Peucker's method: no point that is dropped lies further than `tolerance` from what is left."""
    points = line[:, 0] + 1j * line[:, 1]
    kept, spans = {0, len(line) - 1}, [(0, len(line) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        inner, chord = points[first + 1 : last] - points[first], points[last] - points[first]
        away = np.abs(inner - chord * (inner / chord).real.clip(0, 1) if chord else inner)
        if away.max() > tolerance:
            kept.add(farthest := first + 1 + int(away.argmax()))
            spans += [(first, farthest), (farthest, last)]
    return line[sorted(kept)]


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
