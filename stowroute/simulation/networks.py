"""Simulated sparse road networks, each built around a plan that serves everyone."""

import math
import random
from itertools import pairwise
from typing import Any

from stowroute.instances.instance import Instance

Leg = tuple[int, int]


def sparse_day(seed: int, customers: int) -> Instance:
    """The seed chooses the fleet, the windows, one-way or two-way roads, and how a closed road is marked."""
    draw = random.Random(seed)
    points = [(draw.uniform(0, 100), draw.uniform(0, 100)) for _ in range(customers + 1)]
    routes = _hidden_routes(draw, customers)
    roads = _roads(draw, routes, customers)
    length = {(a, b): round(math.dist(points[a], points[b])) + 1 for a, b in roads}
    records: list[dict[str, Any]] = [{"id": str(c), "weight": draw.randint(1, 9)} for c in range(1, customers + 1)]
    slack, closing = draw.choice([None, None, 20, 200]), 0
    for route in routes:
        now = 0
        for leg in pairwise((0, *route, 0)):
            now += length[leg]
            if slack and leg[1]:
                records[leg[1] - 1]["window"] = [max(now - draw.randint(0, slack), 0), now + draw.randint(0, slack)]
        closing = max(closing, now + 50)
    closed = draw.choice([None, None, closing + 80, 9_999_999_999])
    places = range(customers + 1)
    heaviest = max(sum(records[c - 1]["weight"] for c in route) for route in routes)
    return Instance.model_validate(
        {
            "name": f"sparse-{customers}-{seed}",
            "depot": {"window": [0, closing]} if closed or slack else {},
            "customers": records,
            "vehicle_types": [{"id": "van", "count": len(routes), "max_weight": heaviest + draw.choice([0, 5, 500])}],
            "travel": {"distance": [[0 if a == b else length.get((a, b), closed) for b in places] for a in places]},
        }
    )


def _hidden_routes(draw: random.Random, customers: int) -> list[list[int]]:
    order = draw.sample(range(1, customers + 1), customers)
    count = draw.choice([1, 1, 2, 3, max(customers // 6, 1)])
    return [order[first::count] for first in range(min(count, customers))]


def _roads(draw: random.Random, routes: list[list[int]], customers: int) -> set[Leg]:
    """Those of the routes, and others that lead astray."""
    roads = {leg for route in routes for leg in pairwise((0, *route, 0))}
    for _ in range(round(customers * draw.choice([0.1, 0.5, 1, 2]))):
        a, b = draw.sample(range(customers + 1), 2)
        roads.add((a, b))
    return roads | {(b, a) for a, b in roads} if draw.random() < 0.6 else roads
