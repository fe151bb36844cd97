"""A day of household appliances, with the five vehicle types of Rajaei, Moslehi and Reisi-Nafchi (2022)."""

from random import Random
from typing import Any

from stowroute.simulation.towns import places

# A typical length, width, height and weight, and the families that it may rest on.
FAMILIES = {
    "fridge": (70, 76, 172, 80, ()),
    "washer": (66, 69, 88, 72, ("washer",)),
    "cooker": (72, 70, 93, 52, ("cooker", "washer")),
    "tv": (105, 18, 74, 13, ("aircon-out", "cooker", "washer")),
    "small": (40, 32, 30, 4, ("small", "aircon-in", "aircon-out", "cooker", "fridge", "washer")),
    "aircon-out": (90, 42, 68, 39, ("aircon-out", "cooker", "washer")),
    "aircon-in": (94, 29, 36, 11, ("aircon-in", "aircon-out", "cooker", "washer")),
}
MODELS = 14  # of each family
VEHICLE_FIELDS = ("id", "length", "width", "height", "max_weight", "fixed_cost")
VEHICLES = (
    ("pickup", 150, 100, 210, 800, 150),
    ("light", 400, 210, 210, 4000, 420),
    ("medium", 480, 210, 210, 6000, 500),
    ("heavy", 580, 230, 210, 8000, 620),
    ("trailer", 1360, 230, 210, 16000, 1150),
)
WHOLESALER, NARROW_STREET, COMPETITOR = 0.008, 0.12, 0.04  # chances


def day(customers: int, rng: Random) -> dict[str, Any]:
    kinds = [_box_type(family, model, rng) for family in FAMILIES for model in range(1, MODELS + 1)]
    listed = places(customers, 300, 8, rng)
    for row, customer in enumerate(listed):
        customer["boxes"] = _order(rng)
        if rng.random() < NARROW_STREET:
            customer["vehicle_types"] = [vehicle[0] for vehicle in VEHICLES[: rng.randint(2, 4)]]
        if row and rng.random() < COMPETITOR:
            customer["apart_from"] = [listed[rng.randrange(row)]["id"]]
    return {
        "units": {"length": "cm", "weight": "kg", "distance": "km"},
        "depot": {"x": 0, "y": 0},
        "customers": listed,
        "box_types": kinds,
        "vehicle_types": [dict(zip(VEHICLE_FIELDS, vehicle, strict=True)) for vehicle in VEHICLES],
        "rules": {"support": 1, "stacking": "none", "reach": 100, "split": "forced"},
    }


def _box_type(family: str, model: int, rng: Random) -> dict[str, Any]:
    *figures, bearers = FAMILIES[family]
    varied = [round(figure * rng.uniform(0.9, 1.1)) for figure in figures]
    stacks_on = [f"{name}-{number}" for name in bearers for number in range(1, MODELS + 1)]
    sides = dict(zip(("length", "width", "height", "weight"), varied, strict=True))
    return {"id": f"{family}-{model}", **sides, "stacks_on": stacks_on}


def _order(rng: Random) -> list[dict[str, Any]]:
    lines, wholesale = list[dict[str, Any]](), rng.random() < WHOLESALER
    products = [(family, model) for family in FAMILIES if family != "aircon-in" for model in range(1, MODELS + 1)]
    for family, model in rng.sample(products, 8 if wholesale else rng.randint(1, 4)):
        count = rng.randint(10, 45) if wholesale else min(1 + int(rng.expovariate(0.7)), 8)
        if family == "aircon-out":
            lines += [
                {"type": f"aircon-{unit}-{model}", "count": count, "kit": f"aircon-{model}"} for unit in ("out", "in")
            ]
        else:
            lines.append({"type": f"{family}-{model}", "count": count})
    return lines
