"""Straight lines between places, worked out as they are needed, so that a large day needs no matrix."""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import Instance
from stowroute.instances.rounding import EPSILON, LEAST_NOISE, noise_of
from stowroute.jit.compiling import inlined, kernel
from stowroute.jit.records import Row, Table, new_table
from stowroute.jit.reference import by_reference

NO_PLACE = -1
# By `rounding`: the steps in a unit, and what is added before rounding down.
ROUNDINGS = {"none": (0.0, 0.0), "nearest": (1.0, 0.5), "dimacs": (10.0, 0.0)}


class Point(Row):
    """A place on the plane, or on a sphere of radius 1."""

    x: float  # towards the first axis
    y: float  # and the second
    z: float  # 0 on the plane
    noise: float  # by which storing its coordinates may have moved it


class Geometry(NamedTuple):
    points: Table[Point]  # by place
    radius: float  # of the globe; 0 on the plane
    steps: float  # as in ROUNDINGS
    offset: float  # likewise
    open_end: int  # the place that is no distance from anywhere, or NO_PLACE


NO_GEOMETRY = Geometry(new_table(Point, 0), 0.0, *ROUNDINGS["none"], NO_PLACE)


@inlined
def straight_line(geometry: Geometry, origin: int, destination: int) -> float:
    if destination == geometry.open_end:
        return 0.0
    one, other = geometry.points[origin], geometry.points[destination]
    x, y, z = one.x - other.x, one.y - other.y, one.z - other.z
    distance = math.sqrt(x * x + y * y + z * z)
    if geometry.radius:
        distance = 2 * geometry.radius * math.asin(min(distance / 2, 1.0))
    if not geometry.steps:
        return distance
    doubt = one.noise + other.noise + LEAST_NOISE + EPSILON * distance
    steps = np.floor((distance + doubt) * geometry.steps + geometry.offset)
    return steps if geometry.steps == 1 else steps / geometry.steps  # type: ignore[no-any-return]


@kernel
def _measure(geometry: Geometry, origins: np.ndarray, destinations: np.ndarray, distances: np.ndarray) -> None:
    for leg in range(len(distances)):
        is_cut = origins[leg] == geometry.open_end != destinations[leg]  # no shortcut leads through the open end
        distances[leg] = np.inf if is_cut else straight_line(geometry, origins[leg], destinations[leg])


class Lines:
    """Is indexed like the matrix [from, to] that it stands for."""

    def __init__(self, geometry: Geometry, is_transposed: bool = False) -> None:
        self.geometry, self._is_transposed = geometry, is_transposed
        self._reference, self._places = by_reference(geometry), np.arange(len(geometry.points))

    @classmethod
    def of(cls, instance: Instance, order: np.ndarray, has_open_end: bool) -> "Lines":
        """`order` has the instance's place for each of the problem's."""
        points, coordinates = new_table(Point, len(order) + has_open_end), travel.coordinates(instance)
        radius = travel.globe_radius(instance)
        if coordinates is not None:  # or it is a day without places, which is only packed
            spots = travel.on_sphere(coordinates) if radius else coordinates
            for axis, values in zip("xyz", spots[order].T, strict=False):
                points[axis][: len(order)] = values
            points["noise"][: len(order)] = 0 if radius else noise_of(coordinates)[order]
        return cls(Geometry(points, radius, *ROUNDINGS[instance.rounding], len(order) if has_open_end else NO_PLACE))

    def __len__(self) -> int:
        return len(self._places)

    def __array__(self, *_: Any, **__: Any) -> np.ndarray:
        raise TypeError("a day that has `Lines` is too large for a whole matrix")

    def __getitem__(self, key: Any) -> Any:
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        origins, destinations = self._places[rows], self._places[columns]
        if (isinstance(rows, slice) or isinstance(columns, slice)) and origins.ndim and destinations.ndim:
            origins = origins[:, None]
        ends = np.broadcast_arrays(origins, destinations)[:: -1 if self._is_transposed else 1]
        distances = np.empty(ends[0].shape)
        _measure(self._reference, ends[0].flatten(), ends[1].flatten(), distances.reshape(-1))
        return distances[()]

    def item(self, origin: int, destination: int) -> float:
        return float(self[origin, destination])

    @property
    def T(self) -> "Lines":
        return Lines(self.geometry, not self._is_transposed)

    def as_matrix(self) -> np.ndarray:
        """For the type checker."""
        return cast(np.ndarray, self)

    def spots(self) -> np.ndarray:
        """By place, without the open end: coordinates in which the nearer of two places is the nearer."""
        points = self.geometry.points[: len(self) - (self.geometry.open_end != NO_PLACE)]
        return np.column_stack([points[axis] for axis in ("xyz" if self.geometry.radius else "xy")])


def longest_from(legs: np.ndarray) -> np.ndarray:
    """By place: what no road from it is longer than."""
    if not isinstance(legs, Lines):
        return np.max(legs, axis=1, where=np.isfinite(legs), initial=0)
    spots, geometry = legs.spots(), legs.geometry
    to_corner = np.linalg.norm(np.maximum(spots - spots.min(axis=0), spots.max(axis=0) - spots), axis=1)
    longest = to_corner * (math.pi / 2 * geometry.radius or 1.0) * (1 + 1e-9) + bool(geometry.steps)
    return np.pad(longest, (0, len(legs) - len(longest)))
