"""A wholesaler's working day: food on pallets from two depots, with shifts, second trips, breaks and rush hours.

Each depot has as many lorries as it needs, and a lorry can reach any customer in time, so everyone can be served.
"""

from random import Random
from typing import Any

from stowroute.simulation import food
from stowroute.simulation.towns import places

RADIUS, TOWN_RADIUS = 40, 3
DEPOTS = {"central": (0, 0), "north": (-8, 20)}
OPEN = (300, 1110)
TRAFFIC = ({"window": (435, 525), "speed_factor": 0.7}, {"window": (975, 1065), "speed_factor": 0.75})
WINDOWS = ((360, 630), (390, 720), (420, 840), (480, 960), (660, 990))
AROUND_LUNCH = ((450, 720), (810, 990))
LATE_GOODS = 480  # when they reach the depot

# The chances that a customer is of each sort.
SHUTS_FOR_LUNCH, HAS_NO_DOCK, FROM_ONE_DEPOT, AWAITS_GOODS, COMES_FIRST, HAS_CARRIER = 0.15, 0.1, 0.1, 0.05, 0.05, 0.04

DRIVER = {"max_duration": 660, "time_cost": 0.3, "overtime_after": 510, "overtime_cost": 0.15}
LORRY = {
    **food.LORRY,
    **DRIVER,
    "max_weight": 7000,
    "fixed_cost": 90,
    "distance_cost": 0.45,
    "shift": (300, 1080),
    "max_trips": 2,
    "reload_time": 40,
    "rest": {"duration": 45, "after_driving": 270, "after_work": 360},
    "features": ("tail lift",),
}
VAN = {
    **DRIVER,
    "id": "van",
    "length": 420,
    "width": 200,
    "max_weight": 1200,
    "fixed_cost": 40,
    "distance_cost": 0.2,
    "shift": (360, 1110),
    "max_trips": 3,
    "reload_time": 25,
    "breaks": ({"window": (690, 810), "duration": 30},),
    "speed_factor": 1.1,
}
CUSTOMERS_A_VAN = 40


def day(customers: int, rng: Random) -> dict[str, Any]:
    return {
        **food.TRADE,
        "depots": [{"id": name, "x": x, "y": y, "window": OPEN} for name, (x, y) in DEPOTS.items()],
        "traffic": TRAFFIC,
        "customers": [place | _customer(rng) for place in places(customers, RADIUS, TOWN_RADIUS, rng)],
        "vehicle_types": [
            *(LORRY | {"id": f"lorry-{name}", "start": name} for name in DEPOTS),
            VAN | {"count": customers // CUSTOMERS_A_VAN + 1},
        ],
    }


def _customer(rng: Random) -> dict[str, Any]:
    fields = food.order(rng, WINDOWS)
    closes = fields["window"][1]
    if rng.random() < SHUTS_FOR_LUNCH:
        del fields["window"]
        fields["windows"], closes = AROUND_LUNCH, AROUND_LUNCH[-1][1]
    if rng.random() < HAS_NO_DOCK:
        fields["needs"] = ["tail lift"]
    if rng.random() < FROM_ONE_DEPOT:
        fields["depots"] = [rng.choice(list(DEPOTS))]
    if rng.random() < AWAITS_GOODS and closes >= LATE_GOODS + 240:
        fields["release"] = LATE_GOODS
    if rng.random() < COMES_FIRST:
        fields["priority"] = 1
    elif rng.random() < HAS_CARRIER:
        fields["skip_cost"] = round(25 + 0.08 * sum(line["weight"] for line in fields["goods"]))
    return fields
