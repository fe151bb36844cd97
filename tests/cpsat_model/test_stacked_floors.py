"""Stacks, collections and transfers against brute force, which plays each route out on a floor of a few cells."""

import math
import random
from itertools import product

import pytest

from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from tests.builders import loader_of
from tests.loaders.pallet_days import CAGE, everyone, loose, one_route, planned, ready, stop


def cells(x, y, length, width):
    return set(product(range(x, x + length), range(y, y + width)))


def stay(pallet):
    """A collected pallet with a second stop is a transfer."""
    _, stops, collected = pallet
    return stops[0] if collected else -1, math.inf if collected and len(stops) == 1 else stops[-1]


def within(upper, lower):
    return upper[2] == lower[2] and stay(lower)[0] <= stay(upper)[0] and stay(upper)[1] <= stay(lower)[1]


def plays_out(pallets, places, floor, rule):
    """A pallet is (kind, stops, collected), and its place is (x, y, length, width, level)."""

    def has_a_way(i, aboard):
        x, y, length, width, level = places[i]
        if any(places[j][:4] == places[i][:4] and places[j][4] > level for j in aboard):
            return False
        taken = set().union(*(cells(*places[j][:4]) for j in aboard if places[j][:4] != places[i][:4]))
        ways = (
            cells(x, min(y, lane), length, abs(lane - y) + width) | cells(x, lane, floor[0], width)
            for lane in (range(floor[1] - width + 1) if rule == "adapted" else [y])
        )
        return any(not taken & way for way in ways)

    def all_pass(moving, aboard):
        while moving and rule != "none":
            if not (free := {i for i in moving if has_a_way(i, aboard)}):
                return False
            moving, aboard = moving - free, aboard - free
        return True

    def stand(aboard):
        """Each on the floor, or on one of its own sort that is aboard for all of its stay."""
        taken = [(cell, places[i][4]) for i in aboard for cell in cells(*places[i][:4])]
        at = {(pallets[i][0].product, *places[i]): pallets[i] for i in aboard}
        pairs = [(upper, at.get((*spot, level - 1))) for (*spot, level), upper in at.items() if level]
        return len(set(taken)) == len(taken) and all(lower and within(upper, lower) for upper, lower in pairs)

    aboard = {i for i, (_, _, collected) in enumerate(pallets) if not collected}
    for at in sorted({at for _, stops, _ in pallets for at in stops}):
        if not (stand(aboard) and all_pass({i for i in aboard if at in pallets[i][1]}, aboard)):
            return False
        aboard = {i for i in aboard if stay(pallets[i])[1] > at}
        new = {i for i, (_, stops, collected) in enumerate(pallets) if collected and stops[0] == at}
        aboard |= new
        if not (stand(aboard) and all_pass(new, aboard)):
            return False
    return True


def floor_exists(pallets, floor, rule):
    def extend(places):
        if len(places) == len(pallets):
            return plays_out(pallets, places, floor, rule)
        kind, (since, until) = pallets[len(places)][0], stay(pallets[len(places)])
        size = int(kind.length), int(kind.width)
        alike = [at for at, p in zip(places, pallets, strict=False) if stay(p)[0] < until and since < stay(p)[1]]
        return any(
            extend([*places, (x, y, length, width, level)])
            for length, width in ({size, size[::-1]} if kind.rotate else {size})
            for x, y, level in product(range(floor[0] - length + 1), range(floor[1] - width + 1), range(kind.max_stack))
            if not any(other[4] == level and cells(*other[:4]) & cells(x, y, length, width) for other in alike)
        )

    return extend([])


def pickings(day):
    """Each order is one line, whose items are tenths of a pallet."""
    orders = [(at, line) for at, customer in enumerate(day.customers) for line in customer.goods]
    found = set()
    for fresh in product((True, False), repeat=len(orders)):
        pallets, last = [], {}
        for (at, line), opens in zip(orders, fresh, strict=True):
            for item in range(line.count):
                if line.product not in last or (opens and not item) or len(last[line.product]) == 10:
                    last[line.product] = []
                    pallets.append((line.product, last[line.product]))
                last[line.product].append(at)
        found.add(tuple((name, tuple(sorted(set(items)))) for name, items in pallets))
    return sorted((sum(len(stops) - 1 for _, stops in pallets), pallets) for pallets in found)


def fewest_mixed(day):
    kinds, van = {kind.product: kind for kind in day.pallet_types}, day.vehicle_types[0]
    ends = {None: (), **{customer.id: (at,) for at, customer in enumerate(day.customers)}}
    lines = [((at, *ends[c.receiver]), n) for at, c in enumerate(day.customers) if c.collect for n in c.collect.goods]
    collected = [(kinds[line.product], stops, True) for stops, line in lines]
    for mixed, delivered in pickings(day):
        pallets = [(kinds[name], stops, False) for name, stops in delivered] + collected
        front, main = ([p for p in pallets if p[0].compartment == own] for own in ("front", "main"))
        room, width = int(van.length - van.bulkhead * bool(front)), int(van.width)
        if any(
            floor_exists(front, (wall, width), day.unloading)
            and floor_exists(main, (room - wall, width), day.unloading)
            for wall in range(room + 1 if front else 1)
        ):
            return mixed
    return math.inf


def tiny_day(rng, rule, transfers):
    other = {"product": "other", "width": rng.choice([1, 2]), "rotate": rng.random() < 0.3}
    other |= {"compartment": "front"} if rng.random() < 0.15 else {}
    kinds = [CAGE | {"max_stack": rng.choice([1, 2, 2, 3])}, CAGE | other | {"max_stack": rng.choice([1, 2])}]
    stops, pallets, floor = [], 0, rng.choice([(2, 2), (2, 2), (1, 2), (3, 1)])
    floor = rng.choice([(1, 1), (2, 1), (1, 2), floor]) if transfers else floor
    kinds[1]["width"] = min(kinds[1]["width"], floor[1])
    while pallets < 4:
        goods = [loose(rng.choice([4, 6, 10, 14]), rng.choice(["cage", "other"]))] * (
            rng.random() < (0.5 if transfers else 0.85)
        )
        collect = [ready(1, rng.choice(["cage", "other"]))] * (rng.random() < (0.7 if transfers else 0.4))
        stops.append(stop(*goods, collect=collect))
        pallets += len(collect) + sum(-(-line["count"] // 10) for line in goods)
    for at, own in enumerate(stops[:-1] if transfers else (), 1):
        if "collect" in own and rng.random() < 0.8:
            own["collect"]["to"] = f"c{rng.randint(at + 1, len(stops))}"
    return one_route(floor, stops, kinds, {"bulkhead": rng.choice([0, 1])}, unloading=rule)


@pytest.mark.parametrize("rule", ["adapted", "straight", "none"])
@pytest.mark.parametrize("transfers", [False, True])
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.long(quick=3)
def test_the_model_mixes_as_few_as_enumeration(seed, transfers, rule):
    rng, answers = random.Random(seed), set()
    for _ in range(20):
        loader = loader_of(day := tiny_day(rng, rule, transfers))
        stops, expected = everyone(loader), fewest_mixed(day)
        route, least = (None, NO_LOAD) if loader.obstacle(0, stops) else loader._decide(0, stops, NO_LOAD - 1, Budget())
        assert (planned(loader, route).mixed_orders if route else math.inf, least) == (expected, min(expected, NO_LOAD))
        assert loader.least_load_cost(0, stops[::-1], Budget()) <= least
        assert not (route and loader.misordered(0, stops))
        answers.add(expected < math.inf)
    assert answers == {True, False}
