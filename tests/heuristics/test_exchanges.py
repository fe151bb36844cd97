"""The subproblems for loose goods: exchanging and re-picking."""

import time

import numpy as np
import pytest

import stowroute
from stowroute.heuristics.crossing import crossed
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.subproblems.exchange import exchange
from stowroute.heuristics.subproblems.repick import repick
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.interface import Loaded
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from stowroute.problem.budget import Budget
from tests.builders import (
    DAY,
    by_weight,
    loader_of,
)
from tests.heuristics.food_days import any_food_day, checked, context_of, in_a_lane


def test_an_exchange_passes_customers_round_a_cycle_of_full_routes():
    corners = [(30, 0), (-15, 26), (-15, -26)]
    day = in_a_lane([(x, y, 10) for x, y in corners for _ in range(3)], places=3)
    context = context_of(day, [(1, 2, 6), (4, 5, 9), (7, 8, 3)])
    assert checked(context, exchange(context)) == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]


def test_an_exchange_makes_room_for_an_absent_customer():
    day = in_a_lane([(9, 0, 10), (9, 1, 10), (9, 2, 30), (9, 3, 30)], places=4, count=2)
    context = context_of(day, [(1, 3), (2,)], absent=[4])
    assert len(checked(context, result := exchange(context))) == 2
    assert not result.absent


def test_repicking_takes_a_detour_that_saves_a_mixed_order():
    # In the shortest order, the full pallet of 2 stands between the two halves, and is mixed with both.
    context = context_of(in_a_lane([(9, 0, 5), (9, 0.1, 10), (9, 0.2, 5)], places=2), [(1, 2, 3)])
    result = repick(context)
    checked(context, result)
    assert (context.best.routes[0].load_cost, result.routes[0].load_cost) == (2, 1)


@pytest.mark.parametrize("seed", [seed for seed in range(1, 60) if seed % 5])  # the others have ready pallets only
@pytest.mark.long(quick=6)
def test_every_rule_is_kept_and_no_plan_gets_worse(seed):
    context = context_of(any_food_day(seed))
    for subproblem in (exchange, repick):
        result = subproblem(context._replace(budget=Budget(repeatable=True).within(0.2)))
        checked(context, result)
        assert not context.best.beats(result._replace(cost=result.cost * (1 - 1e-9)))
        context = context._replace(best=result)


@pytest.mark.parametrize(("district", "workers"), [(40, 2), (600, 2), (40, 1), (40, 3)])
@pytest.mark.long(quick=1)
def test_a_run_with_exchanges_is_repeatable(district, workers):
    shares = {"subproblems.exchange_share": 0.1, "subproblems.exchange_from": 0}
    tuning = Tuning(shares | {"subproblems.district": district})
    options = Options(method="lns", iterations=2000, workers=workers, tuning=tuning)
    engines = [Engine(stowroute.read(DAY), options, (), time.monotonic()) for _ in range(2)]
    assert engines[0].run() == engines[1].run()
    assert all(subproblem.calls for subproblem in engines[0].search.subproblems if subproblem.exchanges)


def test_the_switches_leave_no_subproblem():
    tuning = Tuning({"exchange": 0, "reload": 0})
    assert not Search(loader_of(stowroute.read(DAY)), 0, Budget(), tuning).subproblems


def test_crossing_keeps_the_gains_of_both_plans():
    loader = loader_of(by_weight([(x, y, 5) for x in (10, -10) for y in (9, 10, -9, -10)]))

    def draft(*routes):
        return Draft.of(loader, [Loaded(0, stops) for stops in routes])

    east, west = draft((1, 2), (3, 4), (5, 7), (6, 8)), draft((1, 3), (2, 4), (5, 6), (7, 8))
    both, best = crossed(loader, east, west), draft((1, 2), (3, 4), (5, 6), (7, 8))
    assert (set(both.routes), both.cost) == (set(best.routes), pytest.approx(best.cost))


def test_crossing_keeps_within_the_fleet():
    loader = loader_of(by_weight([(10, 0, 5), (-10, 0, 5)], [{"fixed_cost": 9}, {"count": 1}]))
    one, other = (Draft.of(loader, [Loaded(kind, (1,)), Loaded(1 - kind, (2,))]) for kind in (0, 1))
    assert np.array_equal(crossed(loader, one, other).spare(loader.problem), one.spare(loader.problem))
