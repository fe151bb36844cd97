"""Measures `edit` and `places` on a day. See docs/benchmarks.md."""

import argparse
import gc
import random
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import stowroute
from stowroute.cli.main import YOUNG_OBJECTS


def measure(label: str, calls: list[Callable[[], object]], is_good: Callable[..., object], good: str) -> None:
    """The first call is apart: it loads the compiled code, and judges every route."""
    seconds, goods = [], 0
    for call in calls:
        began = time.process_time()
        goods += bool(is_good(call()))
        seconds.append(time.process_time() - began)
    middle, high, most = np.percentile(seconds[1:], [50, 95, 100])
    figures = f"median {middle:.3f} s, 95th percentile {high:.3f} s, most {most:.3f} s, first {seconds[0]:.2f} s"
    print(f"{label}: {figures} of CPU time; {goods} of {len(calls)} {good}")


def moves_of(day: stowroute.Instance, plan: stowroute.Plan, rng: random.Random, count: int) -> list[dict[str, object]]:
    """Mostly a stop goes to the route of one of its neighbours, as a planner would try."""
    routes = {stop.customer: number for number, route in enumerate(plan.routes, 1) for stop in route.stops}
    served = [customer for customer in day.customers if customer.id in routes]
    points, moves = np.array([(c.x, c.y) if c.lat is None else (c.lon, c.lat) for c in served]), []
    for row in rng.choices(range(len(served)), k=count):
        name, near = served[row].id, np.argsort(((points - points[row]) ** 2).sum(axis=1))[1:20]
        own, other = routes[name], routes[served[rng.choice(near)].id]
        put = {"move": "put", "customer": name, "route": other, "source": own}
        kinds = [
            *[put] * 4,
            *[put | {"position": rng.randint(1, len(plan.routes[other - 1].stops))}] * 3,
            {"move": "take_off", "customer": name},
            {"move": "reverse", "route": own},
            {"move": "start_route", "customer": name, "source": own, "vehicle": plan.routes[own - 1].vehicle_type},
        ]
        moves.append(rng.choice(kinds))
    return moves


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day")
    parser.add_argument("--plan", help="default: the day is solved for 20 s")
    parser.add_argument("--count", type=int, default=100, help="of moves, and of customers for places")
    parser.add_argument("--as-a-command", action="store_true", help="collect garbage as seldom as the commands do")
    options, rng = parser.parse_args(), random.Random(0)
    if options.as_a_command:
        gc.set_threshold(YOUNG_OBJECTS)
    day = stowroute.read(options.day)
    plan = stowroute.read_plan(options.plan) if options.plan else stowroute.solve(day, 20)
    edits = [partial(stowroute.edit, day, plan, [move]) for move in moves_of(day, plan, rng, options.count + 1)]
    measure("edit", list(edits), lambda result: result.valid, "valid")
    asked = [partial(stowroute.places, day, plan, c.id) for c in rng.choices(day.customers, k=options.count + 1)]
    measure("places", list(asked), lambda places: len(places) == 5, "with five")


if __name__ == "__main__":
    main()
