"""The solver against itself, on random days that mix every feature. `--trials 0:2000` is the long run."""

import math
import random
import warnings
from itertools import product

import pytest

import stowroute
from stowroute import Instance
from stowroute.errors import InputWarning
from stowroute.exact.scope import beyond_proof
from tests import builders

TRIALS = 32
SECONDS = 0.6
LENGTHS = {"length", "width", "height", "bulkhead", "handling_area", "reach", "wheelbase", "front_axle_to_hold"}
LENGTHS |= {"kingpin_to_rear_axle", "kingpin_to_trailer_axle", "kingpin_to_hold", "door_width", "door_height"}
LENGTHS |= {"max_height", "overhang"}
DURATIONS = {"max_duration", "max_driving", "overtime_after", "reload_time", "duration", "after_driving", "after_work"}
TIME_PRICES = {"time_cost", "overtime_cost"}
DUTY_LIMITS = ["shift", "max_duration", "max_distance", "max_stops", "reload_time", "breaks", "rest", "max_volume"]
DUTY_LIMITS += ["max_driving"]
CLOSE = 1e-3  # what the tolerance on times can be worth, where time has a price


def random_day(seed):
    rng = random.Random(f"day {seed}")
    if seed % 3 == 0:
        places = [(rng.randint(-9, 9), rng.randint(-9, 9), rng.randint(0, 7)) for _ in range(rng.randint(2, 7))]
        day = builders.by_weight(places, [{"fixed_cost": 9}, {"max_weight": 6, "count": 2, "distance_cost": 0.7}])
    elif seed % 3 == 1:
        day = builders.random_pallet_day(seed, rng.choice(["adapted", "straight", "none"]), rng.randint(2, 5))
        day = builders.with_weight_rules(day, rng, 400) if rng.random() < 0.4 else day
    else:
        day = builders.ruled_box_day(seed) if rng.random() < 0.7 else builders.random_box_day(seed)
        day = builders.changed(day, customers=day.customers[: rng.randint(2, 4)])
    if rng.random() < 0.3:
        day = builders.with_every_feature(day, seed)
    day = builders.fields(day)
    customers = day["customers"]
    for customer in customers:
        opens = rng.randint(0, 25)
        customer |= {"window": [opens, opens + rng.choice([12, 60])]} if rng.random() < 0.4 else {}
        customer |= {"service": rng.choice([0, 2])}
        customer |= {"vehicle_types": [rng.choice(day["vehicle_types"])["id"]]} if rng.random() < 0.1 else {}
    customers[-1] |= {"details": {"name": "=A1", "Rep": "<b>North</b>"}}
    customers[0] |= {"apart_from": [customers[-1]["id"]]} if rng.random() < 0.2 else {}
    day["depot"]["window"] = [0, rng.choice([90, 1000])]
    day["costs"]["fewest_vehicles"] = rng.random() < 0.2
    if seed % 2:
        rules = [*builders.DUTY_RULES, *builders.CUSTOMER_RULES, *builders.HARD_RULES]
        builders.with_working_day(day, rng, rng.sample(rules, rng.randint(1, 8)), hour=3)
    if seed % 5 < 3:
        builders.with_load_rules(day, random.Random(f"loads {seed}"))
    for vehicle in day["vehicle_types"] if day["pallet_types"] and seed % 4 == 1 else ():
        vehicle["compartments"] = random.Random(f"{seed} {vehicle['id']}").choice([["main"], ["front", "main"]])
    if seed % 11 < 4:
        builders.with_transfers(day, random.Random(f"transfers {seed}"))
    if day["pallet_types"] and seed % 17 < 6:
        builders.with_loose_boxes(day, random.Random(f"loose {seed}"))
    if day["pallet_types"] and seed % 19 < 9:
        builders.with_cartons(day, random.Random(f"cartons {seed}"))
    if seed % 13 < 6:
        builders.with_zones_and_doors(day, random.Random(f"zones {seed}"))
    if seed % 7 < 3:
        control = random.Random(f"control {seed}")
        builders.with_control(day, control, control.sample(builders.CONTROL_RULES, control.randint(1, 5)))
    if rng.random() < 0.3:  # one-way, with gaps, and against the triangle inequality
        size = range(len(customers) + len(depots(day)))
        day["travel"] = {
            "distance": [[None if rng.random() < 0.08 else rng.randint(0, 15) for _ in size] for _ in size]
        }
    return day


def depots(day):
    return day.get("depots") or [day["depot"]]


def reordered(day, rng):
    order = rng.sample(range(len(day["customers"])), len(day["customers"]))
    day |= {"customers": [day["customers"][at] for at in order], "vehicle_types": day["vehicle_types"][::-1]}
    if "travel" in day:
        places = [*range(first := len(depots(day))), *(at + first for at in order)]
        day["travel"] = {"distance": [[day["travel"]["distance"][a][b] for b in places] for a in places]}


def in_other_units(day, rng):
    length, weight, time = rng.choice([100, 10, 0.1]), rng.choice([1000, 0.5]), rng.choice([60, 0.25])
    collected = [customer["collect"] for customer in day["customers"] if "collect" in customer]
    has_cartons = any(kind.get("max_height") for kind in day["pallet_types"])  # whose volumes follow from their sizes
    lines = [line for order in (*day["customers"], *collected) for line in order.get("goods", ())]
    for record in (
        day["rules"],
        day["rules"].get("lift", {}),
        *collected,
        *day["customers"],
        *lines,
        *day["vehicle_types"],
        *day["pallet_types"],
        *day["box_types"],
    ):
        for name in record:
            heavy = name in ("weight", "max_weight", "tare", "max_top_load") or (
                name.endswith("_axle") and name not in LENGTHS
            )
            factor = length if name in (*LENGTHS, "loading_reach") else weight if heavy else 0
            factor = weight / length**2 if name == "bearing" else factor
            factor = length**3 if name in ("volume", "max_volume") and has_cartons else factor
            record |= {name: record[name] * factor} if factor else {}
    _retime(day, lambda moment: moment * time)
    day["speed"] /= time
    for record in (*day["customers"], day.get("service_time", {})):
        record |= {name: record[name] * time for name in ("service", "stop") if name in record}
    if "service_time" in day:
        day["service_time"]["site"] *= time
    for vehicle in day["vehicle_types"]:
        for record in (vehicle, *vehicle.get("breaks", ()), vehicle.get("rest", {})):
            record |= {name: record[name] * time for name in DURATIONS & set(record)}
            record |= {name: record[name] / time for name in TIME_PRICES & set(record)}


def on_another_clock(day, rng):
    shift = rng.choice([480, 1_700_000_000])
    _retime(day, lambda moment: moment + shift)


def _retime(day, change):
    breaks = [pause for vehicle in day["vehicle_types"] for pause in vehicle.get("breaks", ())]
    for record in (*depots(day), *day["customers"], *day["vehicle_types"], *breaks, *day.get("traffic", ())):
        record |= {name: list(map(change, record[name])) for name in ("window", "shift") if name in record}
        record |= {name: change(record[name]) for name in ("latest", "release") if name in record}
        record |= {"windows": [list(map(change, w)) for w in record["windows"]]} if "windows" in record else {}


def loosened(day, rng):
    lifted = {"unloading": "none", "axles": False, "side_share": None, "reach": None, "support": 0}
    lifted |= {"stability": "base", "stacking": "none", "weight_ratio": None}
    day["rules"] |= dict(rng.sample(list(lifted.items()), 3))
    day["rules"] |= dict(rng.sample([("lift", None), ("loading_reach", None), ("collections", "mixed")], 2))
    for kind in day["pallet_types"]:
        kind["max_stack"] += kind["max_stack"] > 1
    for kind in rng.sample(day["box_types"], len(day["box_types"]) // 2):
        kind.pop("max_top_load", None)
        kind |= {"vertical": ["length", "width", "height"]} if "vertical" in kind else {}
    for record in (*day["customers"], *day["box_types"]):
        for name in rng.sample(["window", "vehicle_types", "apart_from", "stacks_on"], 1):
            record.pop(name, None)
            record.pop("latest", None)
    rng.choice(day["vehicle_types"]).pop("count", None)
    for customer in day["customers"]:
        customer.pop(rng.choice(["vehicle", "usual_vehicle", "position", "together_with", "before"]), None)
        for name in rng.sample(["windows", "release", "depots", "needs", "volume"], 2):
            customer.pop(name, None)
    for vehicle in day["vehicle_types"]:
        for name in rng.sample(DUTY_LIMITS, 3):
            vehicle.pop(name, None)
        vehicle.pop(rng.choice(["door_width", "door_height"]), None)
        vehicle["max_trips"] += vehicle["max_trips"] > 1


def solved(day, workers=1, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the exact method cannot prove", InputWarning)
        plan = stowroute.solve(instance := Instance(**day), workers=workers, **options)
    assert stowroute.check(instance, plan) == []
    return plan


def tolerance(day):
    return CLOSE if any(vehicle["time_cost"] or vehicle["overtime_cost"] for vehicle in day["vehicle_types"]) else 1e-6


def assert_respects(day, plan, proof):
    """The plan does not beat what was proven."""
    if proof.bound is None or plan.unserved:
        return
    fewest = day["costs"]["fewest_vehicles"]
    if fewest and proof.status == "optimal":
        assert plan.vehicles >= proof.vehicles
    if not fewest or plan.vehicles <= proof.vehicles:
        assert plan.cost >= proof.bound - tolerance(day)


@pytest.mark.long(quick=1)
def test_the_solver_agrees_with_itself(trial, record_property):
    day, rng = random_day(trial), random.Random(trial)
    searched = solved(day, method="lns", iterations=150, time_limit=2, seed=trial)
    if beyond_proof(Instance(**day), day["rules"]["split"] != "never"):
        return
    exact = solved(day, method="exact", time_limit=SECONDS)
    assert_respects(day, searched, exact)
    record_property("status", exact.status)
    if exact.status != "optimal":
        return
    rng.choice([reordered, in_other_units, on_another_clock])(twin := random_day(trial), rng)
    again = solved(twin, method="exact", time_limit=SECONDS)
    assert_respects(day, again, exact)
    assert_respects(day, exact, again)
    assert again.status != "optimal" or math.isclose(again.cost, exact.cost, abs_tol=tolerance(day))
    if again.unserved:  # which only a lack of time may excuse
        assert solved(twin, method="exact", time_limit=10).cost == pytest.approx(exact.cost)
    loosened(looser := random_day(trial), rng)
    assert_respects(day, exact, solved(looser, method="exact", time_limit=SECONDS))


def with_soft_prices(day, rng):
    """`random_day` has these only beside an order that must be split, and so often beside one that is unserved."""
    prices = {"lateness": rng.choice([0, 0.5, 50]), "weight_gap": 0.3}
    prices |= {"side_offset": rng.choice([0.01, 20])} if day["pallet_types"] or day["box_types"] else {}
    day["costs"] |= {name: price for name, price in prices.items() if rng.random() < 0.25}
    return day


@pytest.mark.long(quick=1)
def test_no_bound_is_above_a_valid_plan(trial, record_property):
    day, heard = with_soft_prices(random_day(trial), random.Random(f"prices {trial}")), []
    rng = random.Random(f"runs {trial}")
    day["rules"]["split"] = rng.choice([day["rules"]["split"], "forced", "free"])
    bounded = {"time_limit": SECONDS, "bound": True, "on_progress": heard.append}
    # A bound is cut down to the cost of its own plan, which would hide a wrong one. So one plan is not improved at all.
    plans = [
        solved(day, method="lns", iterations=0, workers=rng.choice([1, 2]), **bounded),
        solved(day, method="auto", iterations=rng.choice([None, 20, 150]), workers=rng.choice([1, 2]), **bounded),
        solved(day, method="lns", iterations=1500, time_limit=2, seed=trial),
    ]
    record_property("bounds", [plan.bound for plan in plans[:2]])
    for proof, plan in product(plans, plans):
        assert_respects(day, plan, proof)
    if not day["costs"]["fewest_vehicles"]:  # a `Progress` does not say how many vehicles its bound is for
        least = min((plan.cost for plan in plans if not plan.unserved), default=math.inf)
        assert max(progress.bound or 0 for progress in heard) <= least + tolerance(day)
