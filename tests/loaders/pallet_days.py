"""Days with stacked and collected pallets, for the tests of the pallet loader and its models."""

import random

from stowroute import Instance
from stowroute.planning.assembly import assemble
from stowroute.validators.check import validated
from tests.builders import fields, random_pallet_day, with_weight_rules

CAGE = {"product": "cage", "length": 1, "width": 1, "max_volume": 10}


def ready(count, product="cage", weight=1):
    return {"product": product, "count": count, "weight": count * weight, "ready": True}


def loose(tenths, product="cage"):
    """So many tenths of a pallet."""
    return {"product": product, "count": tenths, "volume": tenths, "weight": 0}


def stop(*goods, collect=(), bare=None, to=None):
    collection = {"goods": collect, "weight": bare, "to": to and f"c{to}"}
    return {"goods": goods} | ({"collect": collection} if collect or bare else {})


def one_route(floor, stops, kinds=(CAGE,), vehicle=(), costs=(), **rules):
    """The customers are in visiting order."""
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": f"c{number}", "x": 0, "y": 0} | own for number, own in enumerate(stops, 1)],
        pallet_types=kinds,
        vehicle_types=[{"id": "van", "length": floor[0], "width": floor[1], **dict(vehicle)}],
        costs=dict(costs),
        rules=rules,
    )


def everyone(loader):
    return tuple(range(1, loader.problem.size + 1))


def planned(loader, route):
    """The route as a plan gives it, once the validator has passed it."""
    others = dict.fromkeys(set(everyone(loader)) - set(route.stops), "left out")
    return validated(loader.problem.instance, assemble(loader, [route], others)).routes[0]


def busy_day(seed):
    """Any mix of stacks, collections, compartments, tare, unloading rules, axles and sides."""
    rng = random.Random(f"busy {seed}")
    day = fields(random_pallet_day(seed, ["adapted", "straight", "adapted", "none"][seed % 4]))
    for kind in day["pallet_types"] if seed % 3 else ():
        kind |= {"max_stack": rng.randint(1, 3), "height": rng.choice([0.7, 1.1, 1.6])}
    for vehicle, height in zip(day["vehicle_types"], (2.2, 1.5), strict=True):
        vehicle["height"] = height
    for customer in day["customers"] if seed % 3 != 1 else ():
        lines = [ready(rng.randint(0, 2), rng.choice("abcd"), rng.randint(0, 50)) for _ in range(rng.choice([0, 1, 2]))]
        customer["collect"] = {"goods": lines, "weight": rng.choice([0, 0, 60])}
    day["costs"] |= {"side_offset": 5} if seed % 7 == 3 else {}
    return with_weight_rules(Instance(**day), rng, 500) if rng.random() < 0.4 else Instance(**day)
