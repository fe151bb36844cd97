"""The roads of a map file, as lines to draw beneath a plan."""

import math
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from stowroute.errors import InputError
from stowroute.formats.saving import PathLike
from stowroute.roads.maps.extra import require
from stowroute.roads.maps.store import MapFile, kept

if TYPE_CHECKING:
    from shapely import STRtree

# Main roads first, each with the values of OpenStreetMap's `highway` that it stands for.
CLASSES = {
    "motorway": ("motorway", "motorway_link", "trunk", "trunk_link"),
    "primary": ("primary", "primary_link"),
    "secondary": ("secondary", "secondary_link"),
    "tertiary": ("tertiary", "tertiary_link"),
    "street": ("unclassified", "residential", "living_street"),
    "service": ("service",),
}
CREDIT = "© OpenStreetMap contributors"  # their licence asks for it wherever the roads are shown
PIXELS = 2000  # across the view; a smaller detail is dropped
RECIPE = f"merged lines as WKB: {CLASSES}"

Bounds = tuple[float, float, float, float]  # south, west, north, east
Road = tuple[str, list[tuple[float, float]]]  # one of CLASSES, and a line of (lat, lon)


def backdrop(map: PathLike, bounds: Bounds, most_points: int = 20_000) -> list[Road]:
    """The roads within the bounds, cut off at them and simplified to suit their size, with `most_points` in all.

    Main roads come first, and within a class long ones. Those that there is no room for are left out.
    """
    south, west, north, east = bounds
    if not (all(math.isfinite(side) for side in bounds) and south < north and west < east):
        raise InputError("bounds: should be south, west, north and east, each less than its opposite")
    require("osmium", "shapely")
    import shapely

    map_file = MapFile(map)
    with kept(map_file, "backdrop", RECIPE, partial(_extract, map_file)) as folder:
        trees = _indexed(folder, map_file.digest)
    roads, room, pixel = list[Road](), most_points, max(north - south, east - west) / PIXELS
    for kind, tree in trees.items():
        near = tree.geometries.take(np.sort(tree.query(shapely.box(west, south, east, north))))
        lines = shapely.get_parts(shapely.clip_by_rect(near, west, south, east, north))
        lines = shapely.simplify(
            lines[np.argsort(-shapely.length(lines), kind="stable")], pixel, preserve_topology=False
        )
        lines = lines[shapely.length(lines) > 0]
        fitting = lines[np.cumsum(shapely.get_num_points(lines)) <= room]
        roads += [
            (kind, [(lat, lon) for lon, lat in shapely.get_coordinates(line).round(6).tolist()]) for line in fitting
        ]
        room -= int(shapely.get_num_points(fitting).sum())
        if len(fitting) < len(lines):
            break
    return roads


@lru_cache(maxsize=2)
def _indexed(folder: Path, _digest: str) -> dict[str, "STRtree"]:
    """The digest is only for the cache, since a changed map has the same folder."""
    import shapely

    merged = {kind: shapely.from_wkb((folder / f"{kind}.wkb").read_bytes()) for kind in CLASSES}
    return {kind: shapely.STRtree(shapely.get_parts(lines)) for kind, lines in merged.items()}


def _extract(map_file: MapFile, folder: Path) -> None:
    """A map cuts a road into many short ways. Joined again, they take far fewer points."""
    import osmium
    import shapely

    ways: dict[str, list[str]] = {value: [] for values in CLASSES.values() for value in values}
    factory = osmium.geom.WKBFactory()
    try:
        reader = osmium.FileProcessor(map_file.path, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        reader.with_filter(osmium.filter.TagFilter(*(("highway", value) for value in ways)))
        for way in reader:
            with suppress(osmium.InvalidLocationError, RuntimeError):  # it leaves the map, or is a single point
                ways[way.tags["highway"]].append(factory.create_linestring(way))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise map_file.damaged(error) from None
    for kind, values in CLASSES.items():
        lines = shapely.from_wkb(np.array([line for value in values for line in ways[value]], object))
        (folder / f"{kind}.wkb").write_bytes(shapely.line_merge(shapely.MultiLineString(list(lines))).wkb)
