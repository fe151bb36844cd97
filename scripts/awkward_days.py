"""Measures simulated days that have been slow for their size. See docs/benchmarks.md."""

import argparse
import random
import time
from typing import Any

from benchmarks.runs import peak_megabytes

import stowroute


def by_weight(places: list[tuple[float, float]], rng: random.Random) -> stowroute.Instance:
    """In kilometres and kilograms, with about a dozen stops on a van."""
    customers = [{"id": f"c{n}", "x": x, "y": y, "weight": rng.randint(10, 150)} for n, (x, y) in enumerate(places)]
    van = {"id": "van", "max_weight": 1000, "fixed_cost": 50}
    return stowroute.Instance(depot={"x": 0, "y": 0}, customers=customers, vehicle_types=[van])


def scattered(count: int, rng: random.Random) -> list[tuple[float, float]]:
    return [(rng.uniform(-30, 30), rng.uniform(-30, 30)) for _ in range(count)]


def show(name: str, job: Any, day: stowroute.Instance, *arguments: Any, **options: Any) -> None:
    began = time.monotonic()
    plan = job(day, *arguments, **options)
    figures = f"{plan.status}, cost {plan.cost:,.2f}, {plan.vehicles} vehicles, {len(plan.unserved)} unserved"
    print(f"{name}: {figures}, {time.monotonic() - began:.1f} s, {peak_megabytes():.0f} MB", flush=True)


def addresses(seed: int) -> None:
    """2,000 orders at ten addresses, and the same with each moved by up to a metre."""
    for moved in (0, 0.001):
        rng = random.Random(seed)
        places = [(x + moved * rng.random(), y + moved * rng.random()) for x, y in scattered(10, rng) * 200]
        show(f"moved by {moved}", stowroute.solve, by_weight(places, rng), 4, workers=1)


def settling(seed: int) -> None:
    """Small days with no limit given, and with a minute."""
    for count in (13, 30):
        day = by_weight(scattered(count, rng := random.Random(seed)), rng)
        show(f"{count} stops", stowroute.solve, day)
    show("30 stops, 60 s", stowroute.solve, day, 60)


def parcels(seed: int) -> None:
    """`pack` for 1 s, with a parcel of its own size for each customer."""
    rng, van = random.Random(seed), {"id": "van", "length": 420, "width": 200, "height": 190, "fixed_cost": 1}
    for count in (20, 500, 5000):
        sizes = ({name: rng.randint(15, 60) for name in ("length", "width", "height")} for _ in range(count))
        kinds = [{"id": f"p{n}", "weight": rng.randint(1, 20), **size} for n, size in enumerate(sizes)]
        customers = [{"id": kind["id"], "boxes": [{"type": kind["id"], "count": 1}]} for kind in kinds]
        day = stowroute.Instance(box_types=kinds, customers=customers, vehicle_types=[van])
        show(f"{count} parcels", stowroute.pack, day, 1, workers=1)


def huge(seed: int) -> None:
    """A food day of 50,000 customers, for 90 s."""
    show("50,000 customers", stowroute.solve, stowroute.generate("food", 50_000, seed), 90)


def main() -> None:
    measures = {measure.__name__: measure for measure in (addresses, settling, parcels, huge)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    options = parser.parse_args()
    rng = random.Random(0)
    stowroute.solve(by_weight(scattered(20, rng), rng), iterations=1, bound=True)  # loads the kernels
    for seed in options.seeds:
        measures[options.measure](seed)


if __name__ == "__main__":
    main()
