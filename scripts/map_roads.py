"""Times the roads of a map file: its build, the matrix of 1,000 simulated places, their shapes and the backdrop.

See docs/benchmarks.md. It needs the map extra, and builds into a temporary cache.
"""

import argparse
import os
import random
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import stowroute
from stowroute.roads.backdrop import backdrop

WORLD = (-90, -180, 90, 180)
OFF_ROAD = 0.0003  # degrees, or about 30 m


@contextmanager
def timed(step: str) -> Iterator[None]:
    """Processor time includes OSRM's."""
    began, used = time.monotonic(), sum(os.times()[:4])
    yield
    print(f"{step}: {time.monotonic() - began:.2f} s, {sum(os.times()[:4]) - used:.2f} s of processor", flush=True)


def day_along(streets: list[list[tuple[float, float]]], places: int) -> stowroute.Instance:
    """The depot is the place nearest to the middle."""
    chance = random.Random(0)
    spots = [
        [part + chance.uniform(-OFF_ROAD, OFF_ROAD) for part in chance.choice(chance.choice(streets))]
        for _ in range(places)
    ]
    lat, lon = (sum(parts) / places for parts in zip(*spots, strict=True))
    spots.sort(key=lambda spot: (spot[0] - lat) ** 2 + (spot[1] - lon) ** 2)
    return stowroute.Instance(
        depot={"lat": spots[0][0], "lon": spots[0][1]},
        customers=[{"id": str(n), "lat": lat, "lon": lon, "weight": 1} for n, (lat, lon) in enumerate(spots[1:], 1)],
        vehicle_types=[{"id": "lorry", "max_weight": 100}],
    )


def measure(path: Path, places: int, picture: Path | None) -> None:
    with timed("reading the backdrop"):
        lats, lons = zip(*(spot for _, line in backdrop(path, WORLD, 10**6) for spot in line), strict=True)
    bounds = min(lats), min(lons), max(lats), max(lons)
    with timed("the backdrop of the whole map"):
        backdrop(path, bounds)
    day = day_along([line for kind, line in backdrop(path, bounds, 10**6) if kind == "street"], places)
    with timed("building the network"):
        stowroute.with_roads(day.model_copy(update={"customers": day.customers[:1]}), path)
    with timed(f"the matrix of {places:,} places"):
        day = stowroute.with_roads(day, path)
    print("doubts:", dict(Counter(doubt.kind for doubt in day.doubts)))
    plan = stowroute.solve(day, method="lns", iterations=20_000, workers=1)
    with timed(f"the shapes of {len(plan.routes)} routes"):
        shapes = stowroute.road_shapes(day, plan, path)
    print(f"{len(shapes)} of {sum(len(route.stops) + 1 for route in plan.routes)} legs follow the roads")
    if picture:
        stowroute.report(day, plan, picture, shapes=shapes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA", help="the data folder; each osm/*.osm.pbf in it is measured")
    parser.add_argument("--places", type=int, default=1000)
    parser.add_argument("--picture", type=Path, metavar="FILE", help="draw the plan here")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", stowroute.InputWarning)  # the doubts are counted instead
    with tempfile.TemporaryDirectory() as os.environ["STOWROUTE_CACHE"]:
        for path in sorted(arguments.data.glob("osm/*.osm.pbf")) or parser.error("DATA has no osm/*.osm.pbf"):
            print(f"{path.name}, {path.stat().st_size / 1e6:.1f} MB")
            measure(path, arguments.places, arguments.picture)


if __name__ == "__main__":
    main()
