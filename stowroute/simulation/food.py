"""A food-service day. The pallets and the lorry follow Song, Jones, Asgari and Pigden (2019)."""

from collections.abc import Sequence
from random import Random
from typing import Any

from stowroute.simulation.towns import places

# The pallet's length, width, volume and weight; the chance of an order; its typical items; kg a litre.
PRODUCTS = {
    "ambient": (76, 80, 800, 270, 0.85, 13, 0.3),
    "chemical": (76, 80, 800, 270, 0.25, 4, 0.28),
    "chilled": (100, 120, 1300, 1000, 0.6, 9, 0.45),
    "frozen": (100, 120, 1300, 1000, 0.6, 7, 0.48),
    "produce": (63, 80, 562, 250, 0.45, 5, 0.4),
}
WINDOWS = ((360, 600), (360, 720), (420, 660), (480, 780), (600, 900))
LORRY = {"id": "rigid", "length": 720, "width": 240, "max_weight": 4000, "bulkhead": 45, "handling_area": 60}
TRADE: dict[str, Any] = {
    "units": {"length": "cm", "weight": "kg", "volume": "l", "distance": "km", "time": "min"},
    "speed": 0.75,
    "pallet_types": [
        dict(zip(("length", "width", "max_volume", "max_weight"), figures, strict=False))
        | {"product": product, "compartment": "front" if product == "frozen" else "main"}
        for product, figures in PRODUCTS.items()
    ],
    "costs": {"mixed_order": 1},
}


def day(customers: int, rng: Random) -> dict[str, Any]:
    return {
        **TRADE,
        "depot": {"x": 0, "y": 0, "window": (300, 1080)},
        "customers": [place | order(rng, WINDOWS) for place in places(customers, 60, 4, rng)],
        "vehicle_types": [LORRY | {"fixed_cost": 50, "distance_cost": 0.12}],
    }


def order(rng: Random, windows: Sequence[tuple[int, int]]) -> dict[str, Any]:
    appetite, goods = min(rng.lognormvariate(0, 0.55), 3.0), list[dict[str, Any]]()
    for product in [name for name, figures in PRODUCTS.items() if rng.random() < figures[4]] or ["ambient"]:
        *_, items, density = PRODUCTS[product]
        count = max(round(items * appetite * rng.uniform(0.5, 1.5)), 1)
        volume = round(count * rng.uniform(18, 42))
        weight = round(volume * density * rng.uniform(0.7, 1.3))
        goods.append({"product": product, "count": count, "volume": volume, "weight": weight})
    service = 10 + sum(line["count"] for line in goods) // 9
    return {"window": rng.choice(windows), "service": service, "goods": goods}
