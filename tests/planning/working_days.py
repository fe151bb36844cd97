"""Small days by weight alone that mix all the fields of the working day."""

import random

from stowroute import GivenRoute, Instance


def driven(plan):
    """Each route's vehicle number and stops."""
    return [(route.vehicle, *(stop.customer for stop in route.stops)) for route in plan.routes]


def trips(*routes, vehicle=1, kind=None):
    return [GivenRoute(tuple(stops), kind, vehicle=vehicle) for stops in routes]


def some(rng, chance, **fields):
    return {name: value for name, value in fields.items() if rng.random() < chance}


def random_customer(rng, name):
    opens = rng.randint(0, 150)
    hours = [{}, {}, {"window": [opens, opens + 150]}, {"windows": [[opens, opens + 40], [opens + 70, opens + 200]]}]
    rare = some(rng, 0.12, release=rng.randint(0, 120), depots=["a"], needs=["lift"], vehicle_types=["v0"])
    rare |= some(rng, 0.15, priority=rng.randint(1, 2), skip_cost=rng.randint(10, 120))
    place = {"id": name, "x": rng.uniform(-20, 20), "y": rng.uniform(-20, 20), "service": rng.choice([0, 5, 12])}
    return place | {"weight": rng.randint(2, 7), "volume": rng.randint(1, 6)} | rng.choice(hours) | rare


def random_type(rng, name):
    kind = {"id": name, "count": rng.randint(1, 2), "max_weight": 10, "max_volume": 10, "fixed_cost": 30}
    kind |= {"start": rng.choice("ab"), "max_trips": rng.randint(2, 4), "reload_time": rng.choice([0, 10])}
    kind |= rng.choice([{}, {}, {"end": rng.choice("ab")}, {"returns": False}])
    meals = [{"window": [60, 100], "duration": 15}, {"window": [90, 170], "duration": 10}][: rng.randint(1, 2)]
    rest = {"duration": 12} | rng.choice([{"after_driving": 50}, {"after_work": 70}])
    kind |= some(rng, 0.5, breaks=meals, rest=rest, time_cost=0.5, features=["lift"])
    kind |= some(rng, 0.3, shift=[10, 330], max_duration=240, max_distance=170, max_stops=2, speed_factor=0.8)
    return kind | ({"overtime_after": rng.choice([30, 120]), "overtime_cost": 1} if rng.random() < 0.4 else {})


def random_day(seed, size=10):
    rng = random.Random(seed)
    return Instance(
        depots=[{"id": "a", "x": 0, "y": 0, "window": [5, 500]}, {"id": "b", "x": 12, "y": -9, "window": [20, 450]}],
        customers=[random_customer(rng, str(number)) for number in range(1, size + 1)],
        vehicle_types=[random_type(rng, f"v{number}") for number in range(2)],
        **some(rng, 0.3, traffic=[{"window": [40, 110], "speed_factor": 0.6}], costs={"lateness": 2}),
    )


def random_routes(day, seed):
    """Of one or two customers each."""
    rng, names, routes = random.Random(seed), [customer.id for customer in day.customers], []
    rng.shuffle(names)
    while names:
        routes.append([names.pop() for _ in range(min(rng.choice([1, 1, 2]), len(names)))])
    return routes


def as_loaded(route):
    return route.model_copy(update={"loaded": True})


def with_loaded(routes, *numbers):
    """As a replan marks them."""
    return tuple(as_loaded(route) if number in numbers else route for number, route in enumerate(routes, 1))
