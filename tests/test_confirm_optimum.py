"""The script that confirms an optimum with no code of the solver's."""

import importlib
import math
import random
from itertools import combinations, permutations

import pytest

import stowroute
from tests.builders import ROOT

# Orders 1 and 2 fit one van by weight and volume. But the cube is too small to carry the slab, which is fragile.
DAY = """Name\ttiny
Number_of_Customers\t3
Number_of_Items\t3
Number_of_ItemTypes\t3
Number_of_Vehicles\t2
TimeWindows\t0

VEHICLE
Mass_Capacity\t20
CargoSpace_Length\t4
CargoSpace_Width\t4
CargoSpace_Height\t4

CUSTOMERS
i\tx\ty\tDemand\tReadyTime\tDueDate\tServiceTime\tDemandedMass\tDemandedVolume
0\t0\t0\t0\t0\t0\t0\t0\t0
1\t3\t4\t1\t0\t0\t0\t10\t8
2\t6\t8\t1\t0\t0\t0\t10\t32
3\t-3\t4\t1\t0\t0\t0\t10\t1

ITEMS
Type\tLength\tWidth\tHeight\tMass\tFragility\tLoadBearingStrength
Bt1\t2\t2\t2\t10\t0\t1
Bt2\t4\t4\t2\t10\t1\t1
Bt3\t1\t1\t1\t10\t0\t1

DEMANDS PER CUSTOMER
i\tType Quantity
1\tBt1 1
2\tBt2 1
3\tBt3 1
"""


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return importlib.import_module


@pytest.mark.parametrize(
    ("claimed", "last_line"),
    [(36, "Confirmed: the optimum is 36.0000"), (37, "Refuted: the optimum is 36.0000"), (30, "Refuted: no plan of")],
)
def test_only_the_true_optimum_is_confirmed(script, claimed, last_line, tmp_path, capsys):
    (path := tmp_path / "tiny.txt").write_text(DAY)
    assert script("confirm_optimum").confirm(script("confirmation.day").read(path), claimed, 10) == (claimed == 36)
    lines = capsys.readouterr().out.splitlines()
    assert lines[2] == "30.0000 cannot be loaded: 1-2" and lines[-1].startswith(last_line)
    assert stowroute.read(path).vehicle_types[0].count == 2  # it is a file of the real format


@pytest.mark.parametrize(
    ("hold", "orders", "expected"),
    [
        ((2, 2, 4), [[(2, 2, 2, False)], [(2, 2, 2, True)]], "cannot be loaded"),  # the first out would crush
        ((2, 2, 4), [[(2, 2, 2, True)], [(2, 2, 2, False)]], "loads"),
        ((4, 1, 2), [[(4, 1, 1, False)], [(3, 1, 1, False)]], "loads"),  # exactly 75%
        ((7, 1, 2), [[(7, 1, 1, False)], [(5, 1, 1, False)]], "cannot be loaded"),
        ((2, 5, 1), [[(5, 2, 1, False)]], "loads"),  # turned
        ((2, 1, 5), [[(5, 1, 1, False)]], "cannot be loaded"),  # but never stood up
    ],
)
def test_the_loading_rules(script, hold, orders, expected):
    days = script("confirmation.day")
    day = days.Day(1, 1, hold, [], [], [[], *([days.Box(*box) for box in order] for order in orders)])
    assert script("confirmation.loading").verdict(day, tuple(range(1, len(orders) + 1)), 10) == expected


def all_plans(day, waiting, vehicles):
    if not waiting:
        yield []
    for size in range(len(waiting) if vehicles else 0):
        for others in combinations(waiting[1:], size):
            group = (waiting[0], *others)
            if sum(day.weights[customer] for customer in group) <= day.payload:
                for rest in all_plans(day, [c for c in waiting if c not in group], vehicles - 1):
                    yield from ([route, *rest] for route in permutations(group) if route[0] <= route[-1])


@pytest.mark.parametrize("seed", range(6))
def test_every_plan_within_the_limit_is_listed(script, seed):
    rng, plans = random.Random(seed), script("confirmation.plans")
    points = [(rng.uniform(-9, 9), rng.uniform(-9, 9)) for _ in range(8)]
    weights = [0, *(rng.randint(1, 5) for _ in points[1:])]
    day = script("confirmation.day").Day(
        math.ceil(sum(weights) / 9) + seed % 3, 10, (1, 1, 1), points, weights, [[]] * 8
    )
    every = sorted(
        (sum(map(day.length, plan)), sorted(plan)) for plan in all_plans(day, [*day.customers], day.vehicles)
    )
    limit = 1.15 * every[0][0]
    listed = sorted(map(sorted, plans.plans(day, plans.shortest_tours(day), limit)))
    assert listed == sorted(plan for cost, plan in every if cost <= limit)
