"""Small instances for tests, by construction or from a seed."""

import json
import random
from pathlib import Path

from stowroute import InputError, Instance
from stowroute.loaders.choice import loader_for
from stowroute.problem.problem import Problem

ROOT = Path(__file__).parents[1]
DATA, SHARED = ROOT / "tests/data", ROOT.parent / "shared/data"
FIVE, DAY = ROOT / "examples/five-customers.json", ROOT / "examples/day-100.json"


def fields(document):
    given = json.loads(document.model_dump_json(exclude_none=True))
    if "rules" in given:  # the one field whose null differs from leaving it out
        given["rules"]["weight_ratio"] = document.rules.weight_ratio
    return given


def changed(instance, **changes):
    return Instance(**dict(instance) | changes)


def loader_of(instance):
    return loader_for(Problem(instance))


def by_weight(customers, vehicles=({},), **extra):
    """Customers are (x, y, weight), with perhaps more fields."""
    return Instance(
        **{"depot": {"x": 0, "y": 0}} | extra,
        customers=[
            {"id": str(number), "x": x, "y": y, "weight": weight, **(more[0] if more else {})}
            for number, (x, y, weight, *more) in enumerate(customers, 1)
        ],
        vehicle_types=[{"id": f"v{number}", "max_weight": 10} | kind for number, kind in enumerate(vehicles)],
    )


def with_boxes(hold, orders, **rules):
    """Each order is a list of (length, width, height), with perhaps more fields. Windows fix the visiting order."""
    kinds, customers = [], []
    for number, order in enumerate(orders, 1):
        lines = []
        for length, width, height, *more in order:
            sides = {"length": length, "width": width, "height": height}
            kinds.append({"id": f"b{len(kinds)}", **sides, "weight": 1, **(more[0] if more else {})})
            lines.append({"type": kinds[-1]["id"], "count": 1})
        customers.append({"id": str(number), "x": number, "y": 0, "window": [number, number], "boxes": lines})
    vehicle = {"id": "van", "fixed_cost": 100} | dict(zip(("length", "width", "height"), hold, strict=True))
    return Instance(depot={"x": 0, "y": 0}, customers=customers, box_types=kinds, vehicle_types=[vehicle], rules=rules)


def tiny_pallet_day(seed, unloading, size=3):
    """Small enough to enumerate: a few pallets on a floor of a few cells."""
    rng = random.Random(seed)
    kinds = [
        {"product": "a", "length": 1, "width": 1, "max_volume": 10, "tare": rng.choice([0, 1])},
        {"product": "b", "length": rng.choice([1, 2]), "width": 1, "max_volume": 10, "rotate": rng.random() < 0.4},
        {"product": "c", "length": 1, "width": rng.choice([1, 2]), "max_volume": 10, "compartment": "front"},
    ]
    customers = []
    for number in range(size):
        products = rng.sample("ab" if seed % 3 else "abc", rng.choice([1, 1, 2]))
        goods = [(p, rng.randint(1, 3), rng.choice([2, 3, 4, 7])) for p in products]
        opens = rng.choice([0, 0, 10, 20])
        customers.append(
            {"id": str(number), "x": rng.randint(-5, 5), "y": rng.randint(-5, 5)}
            | {"window": [opens, opens + rng.choice([10, 100])]}
            | {"goods": [{"product": p, "count": n, "volume": n * each, "weight": n} for p, n, each in goods]}
        )
    lorry = {"id": "lorry", "length": 3, "width": 2, "fixed_cost": 30, "bulkhead": seed % 2, "max_weight": 13}
    van = {"id": "van", "length": 2, "width": 2, "fixed_cost": 12, "count": 1}
    return Instance(
        depot={"x": 0, "y": 0},
        customers=customers,
        pallet_types=kinds,
        vehicle_types=[lorry, van] if seed % 4 else [lorry | {"count": 1}],
        costs={"mixed_order": rng.choice([0, 1, 5])},
        rules={"unloading": unloading},
    )


def _random_day(rng, size, cargo, hold, **extra):
    customers = [
        {"id": f"c{number}", "x": rng.uniform(-9, 9), "y": rng.uniform(-9, 9), **cargo()} for number in range(size)
    ]
    vehicles = [
        {"id": "large", "fixed_cost": 20, **hold},
        {"id": "small", "fixed_cost": 9, "count": 2, **hold, "length": hold["length"] / 2},
    ]
    return Instance(depot={"x": 0, "y": 0}, customers=customers, vehicle_types=vehicles, **extra)


def random_pallet_day(seed, unloading, size=14):
    rng = random.Random(seed)
    kinds = [
        {"product": name, "length": rng.choice([0.6, 0.76, 1.0, 1.2]), "width": rng.choice([0.6, 0.8, 1.2])}
        | {"max_volume": 0.9, "max_weight": 50, "tare": rng.choice([0, 5]), "rotate": rng.random() < 0.4}
        | {"compartment": "front" if rng.random() < 0.3 else "main"}
        for name in "abcd"
    ]

    def goods():
        lines = [(rng.choice("abcd"), rng.randint(1, 5)) for _ in range(rng.randint(0, 3))]
        return {
            "goods": [
                {"product": p, "count": 1, "weight": 20, "ready": True}
                if rng.random() < 0.15 or seed % 5 == 0
                else {
                    "product": p,
                    "count": n,
                    "volume": n * rng.choice([0.1, 0.3]),
                    "weight": n * rng.randint(0, 20),
                }
                for p, n in lines
            ]
        }

    hold = {"length": 4.8, "width": 2.4, "bulkhead": 0.1, "handling_area": 0.3, "max_weight": 600}
    return _random_day(
        rng, size, goods, hold, pallet_types=kinds, costs={"mixed_order": 1}, rules={"unloading": unloading}
    )


def random_box_day(seed, size=12):
    rng = random.Random(seed)
    unit = rng.choice([1, 0.1, 0.37])
    kinds = [
        {
            "id": str(number),
            "weight": 1,
            "fragile": rng.random() < 0.3,
            "rotate": rng.choice(["upright", "fixed", "any"]),
        }
        | {side: rng.randint(2, most) * unit for side, most in (("length", 9), ("width", 7), ("height", 6))}
        for number in range(10)
    ]

    def boxes():
        return {"boxes": [{"type": str(rng.randrange(10)), "count": rng.randint(0, 2)} for _ in range(2)]}

    rules = {
        "support": [0.75, 0, 1, 0.4][seed % 4],
        "unloading": rng.choice(["straight", "straight", "none"]),
        "stacking": rng.choice(["fragility", "fragility", "none"]),
        "stability": "base" if seed % 7 in (2, 5) else "equilibrium",
    }
    hold = {"length": 18 * unit, "width": 10 * unit, "height": 10 * unit}
    return _random_day(rng, size, boxes, hold, box_types=kinds, rules=rules)


def with_weight_rules(instance, rng, most):
    """Random axle and side limits, which bind for loads of about this weight."""
    vehicles = []
    for vehicle in fields(instance)["vehicle_types"]:
        length = vehicle["length"]
        rigid = {"wheelbase": length * 0.9, "front_axle_to_hold": length * 0.15, "max_front_axle": most * 0.4}
        semi = {"wheelbase": length * 0.3, "kingpin_to_rear_axle": length * 0.05, "max_front_axle": most * 0.1}
        semi |= {"kingpin_to_trailer_axle": length * 0.7, "kingpin_to_hold": -length * 0.1, "max_trailer_axle": most}
        empty = {"empty_front_axle": rng.choice([0, most * 0.03]), "empty_rear_axle": rng.choice([0, most * 0.1])}
        vehicles.append(vehicle | rng.choice([rigid, semi]) | empty | {"max_rear_axle": most * 0.6, "max_weight": most})
    rules = {"axles": rng.random() < 0.6, "side_share": rng.choice([None, 0.5, 0.6])}
    return changed(instance, vehicle_types=vehicles, rules=dict(instance.rules) | rules)


def ruled_box_day(seed, many=False):
    """Any combination of rules. With `many`, the boxes are smaller and come by the dozen."""
    rng, day = random.Random(-seed), fields(random_box_day(seed))
    unit = day["vehicle_types"][0]["height"] / 10
    for kind in day["box_types"]:
        kind |= {"weight": rng.randint(0, 9), "bearing": rng.choice([0, 0.5, 2, 9]) / unit**2}
        kind |= {"stacks_on": rng.sample("0123456789", 6)} if rng.random() < 0.15 else {}
        kind |= {side: kind[side] / 4 for side in ("length", "width", "height") if many}
    for line in (line for customer in day["customers"] for line in customer["boxes"]):
        line["count"] *= 15 if many else 1
    day["rules"] |= {
        "unloading": rng.choice(["straight", "manual", "none"]),
        "stability": rng.choice(["base", "every_level", "top_only"]),
        "stacking": rng.choice(["fragility", "bearing_simple", "bearing", "none"]),
        "reach": rng.choice([None, None, 0, 3 * unit]),
    }
    day = fields(with_weight_rules(Instance(**day), rng, 1200 if many else 70))
    day["rules"] |= {"stability": "equilibrium"} if rng.random() < 0.4 else {}
    day["rules"]["weight_ratio"] = rng.choice([None, 1.5, 3, 10])
    for kind in day["box_types"] if "bearing" not in day["rules"]["stacking"] else ():
        kind |= {"bearing": None} if rng.random() < 0.8 else {}
    for customer in (customer for customer in day["customers"] if rng.random() < 0.3):
        customer["weight"] = rng.randint(0, 20) * (15 if many else 1)
    return Instance(**day)


def mixed_box_day(seed, size=8, most=3):
    """Cartons and crates of very different weights for vans, under the default rules."""
    rng = random.Random(seed)
    kinds = [
        {"id": str(number), "weight": round(2 ** rng.uniform(0, 7), 1), "height": rng.choice([20, 30, 40, 60])}
        | {"length": rng.randrange(30, 130, 10), "width": rng.randrange(20, 90, 10)}
        for number in range(12)
    ]

    def boxes():
        return {"boxes": [{"type": kind["id"], "count": rng.randint(1, most)} for kind in rng.sample(kinds, 2)]}

    return _random_day(rng, size, boxes, {"length": 260, "width": 150, "height": 150}, box_types=kinds)


def with_every_feature(instance, seed):
    """Some of: bans, soft windows, balance prices, walls, kits and an order too big for any vehicle."""
    rng, day = random.Random(seed), fields(instance)
    customers, cargo = day["customers"], instance.cargo
    for customer in customers:
        opens = rng.randint(0, 30)
        customer |= {"window": [opens, opens + rng.choice([5, 50])]} if rng.random() < 0.5 else {}
        customer |= {"latest": 90} if "window" in customer and rng.random() < 0.3 else {}
        customer |= {"vehicle_types": [rng.choice(day["vehicle_types"])["id"]]} if rng.random() < 0.2 else {}
        conflicts = [other["id"] for other in rng.sample(customers, 2) if other is not customer]
        customer |= {"apart_from": conflicts} if rng.random() < 0.3 else {}
    for big in rng.sample(customers, 2):
        big |= {"weight": big["weight"] * 7} if cargo == "weight" else {}
        for line in big["goods"]:
            line |= {name: line[name] * 9 for name in ("count", "volume", "weight") if name in line}
        for line in big["boxes"]:
            line |= {"count": 12, "kit": "set"} if seed % 2 else {"count": line["count"] * 8}
    day["costs"] |= {"lateness": rng.choice([None, 0, 0.5, 50]), "weight_gap": rng.choice([0, 0, 0.3])}
    day["costs"] |= {"side_offset": rng.choice([0, 0, 0.01, 20])} if cargo != "weight" else {}
    day["rules"] |= {"split": "forced", "pattern": "walls" if cargo == "boxes" and rng.random() < 0.4 else "free"}
    return Instance(**day)


def featured_day(seed, size=9):
    rng = random.Random(seed)
    weights = [(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.randint(1, 6)) for _ in range(size)]
    plain = (
        by_weight(weights, [{"fixed_cost": 9}, {"max_weight": 6, "count": 2}]),
        random_pallet_day(seed, rng.choice(["adapted", "straight", "none"]), size),
        random_box_day(seed, size),
    )
    return with_every_feature(plain[seed % 3], seed)


def with_load_rules(day, rng):
    """Adds to a day's fields some of: collections, stacks, free splits, and the rules for loads that can be built."""
    rules, unit = day["rules"], day["vehicle_types"][0].get("height", 10) / 10
    for customer in (customer for customer in day["customers"] if rng.random() < 0.35):
        customer["collect"] = {"weight": rng.randint(0, 6)}
        if day["box_types"] and rng.random() < 0.7:
            customer["collect"]["boxes"] = [{"type": rng.choice(day["box_types"])["id"], "count": rng.randint(1, 2)}]
        if day["pallet_types"] and rng.random() < 0.7:
            product = rng.choice(day["pallet_types"])["product"]
            customer["collect"]["goods"] = [{"product": product, "count": 1, "weight": 5, "ready": True}]
    rules["collections"] = rng.choice(["mixed", "mixed", "last"])
    for kind in (kind for kind in day["pallet_types"] if rng.random() < 0.3):
        kind["max_stack"] = 2
    for kind in day["box_types"]:
        kind |= {"max_top_load": rng.choice([0, 4, 9])} if rng.random() < 0.2 else {}
        if rng.random() < 0.2:
            kind |= {"rotate": "upright", "vertical": rng.sample(["length", "width", "height"], rng.randint(1, 2))}
    if day["box_types"]:
        rules |= {"lift": {"weight": 4, "height": rng.choice([0, 3.5]) * unit}} if rng.random() < 0.3 else {}
        rules |= {"loading_reach": rng.choice([0, 2.5, 6]) * unit} if rng.random() < 0.3 else {}
    if rng.random() < 0.2:
        rules["split"], day["costs"]["extra_visit"] = "free", rng.choice([0, 2])


def with_zones_and_doors(day, rng):
    """Moves some of a day's pallet types to the middle compartment, and gives some vehicles a door that binds."""
    for kind in (kind for kind in day["pallet_types"] if rng.random() < 0.35):
        kind["compartment"] = "middle"
    for vehicle in (vehicle for vehicle in day["vehicle_types"] if "width" in vehicle and rng.random() < 0.3):
        vehicle["door_width"] = vehicle["width"] * rng.choice([0.4, 0.5, 0.6])
        vehicle |= {"door_height": vehicle["height"] * 0.5} if "height" in vehicle and rng.random() < 0.5 else {}
    return day


def with_loose_boxes(day, rng, share=0.5):
    """Gives some customers of a day of pallets a few boxes too, in sizes that suit its first vehicle type."""
    unit = day["vehicle_types"][0]["width"] / 12
    for vehicle in day["vehicle_types"]:
        vehicle.setdefault("height", round(rng.choice([6, 10]) * unit, 9))
    kinds = [
        {"id": f"loose {number}", "weight": rng.choice([1, 5, 20]), "fragile": rng.random() < 0.2}
        | {side: round(rng.randint(1, most) * unit, 9) for side, most in (("length", 9), ("width", 5), ("height", 4))}
        | {"rotate": rng.choice(["upright", "fixed", "any"])}
        | ({"max_top_load": rng.choice([0, 20])} if rng.random() < 0.2 else {})
        for number in range(3)
    ]
    day["box_types"] = [*day.get("box_types", ()), *kinds]
    for customer in (customer for customer in day["customers"] if rng.random() < share):
        ordered = rng.sample(kinds, rng.choice([1, 1, 2]))
        customer["boxes"] = [{"type": kind["id"], "count": rng.randint(1, 2)} for kind in ordered]
    return day


def with_cartons(day, rng):
    """Turns the loose goods of most of a day's products into cartons, in sizes that suit the first pallet type."""
    unit = day["pallet_types"][0]["width"] / 20
    kinds = [
        {"id": f"carton {number}", "weight": rng.choice([0.5, 3, 8]), "fragile": rng.random() < 0.15}
        | {side: round(rng.randint(4, most) * unit, 9) for side, most in (("length", 13), ("width", 10), ("height", 8))}
        | {"rotate": rng.choice(["upright", "upright", "fixed", "any"])}
        | ({"max_top_load": rng.choice([0, 10, 30])} if rng.random() < 0.3 else {})
        for number in range(4)
    ]
    day["box_types"] = [*day.get("box_types", ()), *kinds]
    built = [kind for kind in day["pallet_types"] if rng.random() < 0.8]
    for kind in built:
        kind |= {
            "max_height": round(rng.choice([10, 16, 24]) * unit, 9),
            "overhang": rng.choice([0, 0, round(unit, 9)]),
        }
        kind.pop("max_volume", None)
    for line in (line for customer in day["customers"] for line in customer.get("goods", ())):
        if not line.get("ready") and any(kind["product"] == line["product"] for kind in built):
            del line["volume"], line["weight"]
            line |= {"type": rng.choice(kinds)["id"], "count": line["count"] * rng.randint(1, 2)}
    for vehicle in (vehicle for vehicle in day["vehicle_types"] if rng.random() < 0.3):
        vehicle.setdefault("height", round(14 * unit, 9))
    return day


DUTY_RULES = ("depots", "open", "shift", "limits", "prices", "windows", "release")
CUSTOMER_RULES = ("features", "priorities", "skips", "volume")
HARD_RULES = ("trips", "breaks", "rest", "traffic")


def with_working_day(day, rng, rules, hour=1):
    """Adds these rules to a day's fields, each to some of its records. Times are whole hours, up to about 40."""

    def some(records, rule, share=0.6):
        return [record for record in records if rule in rules and rng.random() < share]

    def hours(least, most):
        return rng.randint(least, most) * hour

    def window(latest_opening, shortest, longest):
        return [opens := hours(0, latest_opening), opens + hours(shortest, longest)]

    customers, vehicles = day["customers"], day["vehicle_types"]
    if "depots" in rules:
        day["depots"] = [day.pop("depot") | {"id": "near"}, {"id": "far", "x": 4, "y": 3, "window": window(22, 8, 30)}]
    for vehicle in some(vehicles, "depots", 0.8):
        vehicle |= {"start": rng.choice(["near", "near", "far"]), "end": rng.choice(["near", "far"])}
    for vehicle in some(vehicles, "open"):
        vehicle.pop("end", None)
        vehicle["returns"] = False
    for vehicle in some(vehicles, "shift"):
        vehicle |= {"shift": window(4, 16, 36), "speed_factor": rng.choice([1, 1, 0.5])}
    for vehicle in some(vehicles, "limits", 0.8):
        limits = {"max_duration": hours(8, 24), "max_distance": hours(7, 20), "max_stops": rng.randint(1, 3)}
        vehicle |= rng.sample(list(limits.items()), rng.randint(1, 2))
        if len(vehicle) % 2:
            vehicle["max_driving"] = limits["max_distance"] - 2
    for vehicle in some(vehicles, "prices", 0.9):
        vehicle |= {"time_cost": rng.choice([0, 1, 2]), "overtime_after": hours(4, 14), "overtime_cost": hours(0, 2)}
    for vehicle in some(vehicles, "trips", 0.8):
        vehicle |= {"max_trips": rng.randint(2, 3), "reload_time": hours(0, 3)}
    for vehicle in some(vehicles, "breaks", 0.9):
        vehicle["breaks"] = [{"window": window(12, 4, 6), "duration": hours(1, 3)} for _ in range(rng.randint(1, 2))]
    for vehicle in some(vehicles, "rest", 0.9):
        limits = {"after_driving": hours(3, 8), "after_work": hours(4, 10)}
        vehicle["rest"] = {"duration": hours(1, 3), **dict(rng.sample(list(limits.items()), rng.randint(1, 2)))}
    if "traffic" in rules:
        edges = [edge * hour for edge in sorted(rng.sample(range(25), 4))]
        day["traffic"] = [{"window": edges[at : at + 2], "speed_factor": rng.choice([0.5, 0.5, 2])} for at in (0, 2)]
    for customer in some(customers, "windows"):
        edges = [edge * hour for edge in sorted(rng.sample(range(32), rng.choice([2, 4, 4, 6])))]
        customer["windows"] = [edges[at : at + 2] for at in range(0, len(edges), 2)]
        customer.pop("window", None)
        customer.pop("latest", None)
    for customer in some(customers, "release", 0.4):
        customer["release"] = hours(1, 12)
    for customer in some(customers, "depots", 0.2):
        customer["depots"] = [rng.choice(["near", "far"])]
    for vehicle in some(vehicles, "features"):
        vehicle["features"] = ["tail lift"]
    for customer in some(customers, "features", 0.3):
        customer["needs"] = ["tail lift"]
    for customer in some(customers, "priorities"):
        customer["priority"] = rng.randint(1, 3)
    for customer in some(customers, "skips"):
        customer["skip_cost"] = rng.choice([0, 5, 15, 60]) * hour
    if not (day.get("pallet_types") or day.get("box_types")):
        for customer in some(customers, "volume", 0.9):
            customer["volume"] = rng.randint(1, 5)
        for vehicle in some(vehicles, "volume", 0.8):
            vehicle["max_volume"] = rng.randint(5, 9)
    return day


CONTROL_RULES = ("names", "locks", "usual", "positions", "together", "before", "sites", "service_time")


def with_control(day, rng, rules, share=0.3):
    """Adds a planner's rules to a day's fields, leaving out those that would contradict each other."""
    customers = day["customers"]

    def add(customer, **given):
        was = dict(customer)
        customer |= given
        try:
            Instance(**day)
        except InputError:
            customer.clear()
            customer |= was

    def some(rule, times=1):
        return [customer for customer in customers if rule in rules and rng.random() < share * times]

    for kind in day["vehicle_types"] if {"names", "locks", "usual"} & set(rules) else ():
        if (count := kind.get("count", 1 + len(customers) // 3)) and rng.random() < 0.8:
            kind["names"] = [f"{kind['id']}-{number}" for number in range(count)]
            kind.pop("count", None)
    names = [name for kind in day["vehicle_types"] for name in kind.get("names", ())]
    for customer in some("locks") if names else ():
        add(customer, vehicle=rng.choice(names))
    for customer in some("usual", 2.5) if names else ():
        customer["usual_vehicle"] = rng.choice(names)
    for customer in some("positions"):
        add(customer, position=rng.choice(["first", "last"]))
    for rule, field in (("together", "together_with"), ("before", "before")):
        for customer in some(rule):
            add(customer, **{field: [rng.choice(customers)["id"]]})
    for customer in some("sites", 2.5):
        customer["site"] = f"site {rng.randrange(1 + len(customers) // 3)}"
    day["costs"] |= {"moved_stop": rng.choice([0, 2, 5, 30])} if "usual" in rules else {}
    day["costs"] |= {"extra_visit": rng.choice([0, 3, 20])} if "sites" in rules else {}
    if {"sites", "service_time"} & set(rules):
        day["service_time"] = {"site": rng.randint(0, 3), "stop": rng.randint(0, 2)}
    for customer in some("service_time", 2):
        customer.pop("service", None)
    return day


def with_transfers(day, rng, share=0.4):
    """Some customers of a day's fields send goods to others, as far as that contradicts no rule."""
    customers = day["customers"]
    for sender in (customer for customer in customers if rng.random() < share):
        was = dict(sender)
        sender["collect"] = {"weight": rng.randint(1, 7), "to": rng.choice(customers)["id"]}
        sender |= {"weight": 0} if "weight" in sender and not sender.get("boxes") and rng.random() < 0.6 else {}
        if day.get("pallet_types") and rng.random() < 0.8:
            line = {"product": rng.choice(day["pallet_types"])["product"], "count": rng.randint(1, 2), "ready": True}
            sender["collect"]["goods"] = [line | {"weight": rng.randint(0, 60)}]
        elif day.get("box_types") and not day.get("pallet_types") and rng.random() < 0.8:
            sender["collect"]["boxes"] = [{"type": rng.choice(day["box_types"])["id"], "count": rng.randint(1, 2)}]
        try:
            Instance(**day)
        except InputError:
            sender.clear()
            sender |= was
    return day


def whole_number_roads(day, rng):
    """One-way and against the triangle inequality; now and then one is missing."""
    size = range(len(day["customers"]) + len(day.get("depots") or [0]))

    def matrix():
        return [[0 if a == b else None if rng.random() < 0.02 else rng.randint(1, 5) for b in size] for a in size]

    return day | {"travel": {"distance": matrix()} | ({"time": matrix()} if rng.random() < 0.5 else {})}


def tiny_working_day(rng, rules, size, base=None):
    """In whole numbers, so that every hour can be tried. `base` has the cargo; by default it is weight alone."""
    fleet = [{"fixed_cost": 9, "count": rng.choice([1, 1, 2])}, {"max_weight": 6, "count": 1, "distance_cost": 0.5}]
    day = fields(base or by_weight([(0, 0, rng.randint(1, 6)) for _ in range(size)], fleet))
    day["depot"]["window"] = [rng.choice([0, 0, 2]), rng.choice([30, 44])]
    for customer in day["customers"]:
        customer["service"] = rng.randint(0, 3)
    return whole_number_roads(with_working_day(day, rng, rules), rng)


AWKWARD = [
    "<script>alert(1)</script>",
    "=SUM(A1)",
    "[red]x[/red]",
    "$x_{$",
    "Zoë Łódź Ωμέγα Жук",
    "\x1b[31m{nb}",
    "'@quoted\", comma; </script><!--",
    " spaced_x0041_ \n",
]


def awkwardly_named(instance, names=AWKWARD):
    """With names that a page, a sheet, a terminal or a figure might take for an instruction."""
    text = instance.model_dump_json(exclude_none=True)
    old = [c.id for c in instance.customers] + [kind.id for kind in (*instance.vehicle_types, *instance.box_types)]
    for number, name in enumerate([*old, *(kind.product for kind in instance.pallet_types), instance.name]):
        new = names[number % len(names)] + str(number // len(names) or "")
        text = text.replace(json.dumps(name, ensure_ascii=False), json.dumps(new))
    return Instance(**json.loads(text))
