"""Auctions, on days of loose goods where the floor binds."""

import random
import threading
import time

import numpy as np
import pytest

import stowroute
from stowroute import Instance
from stowroute.heuristics.auction.auctioneer import Auctioneer
from stowroute.heuristics.auction.parameters import AuctionParams
from stowroute.heuristics.auction.series import Series, suits_auctions
from stowroute.heuristics.tuning import Tuning
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from stowroute.problem.budget import Budget
from tests.builders import DAY, fields, loader_of
from tests.heuristics.food_days import any_food_day, checked, context_of, in_a_lane

ANY_DAY = AuctionParams(fewest_routes=0, heaviest=1e9, probe_work=400)


def floor_day(overrides=None):
    """The simulated day of 100 customers, on lorries that carry so much that only their floor counts."""
    return stowroute.read(DAY, overrides={"vehicle_types.0.max_weight": 20_000} | (overrides or {}))


def series_for(context, iterations, params=ANY_DAY):
    auctioneer = Auctioneer([context.worker], params, context.best, context.random)
    return Series(auctioneer, Budget(repeatable=True), iterations, lambda: 1)


def cheapest(series):
    return min(series.plans(), key=lambda draft: draft.cost)


def searched(day, iterations, workers=1, **tuned):
    tuning = Tuning({"auction.fewest_routes": 3} | tuned)
    return Engine(day, Options(600, "lns", iterations, 0, workers, tuning), (), time.monotonic())


def test_prices_pass_customers_round_a_cycle_of_full_routes():
    corners = [(30, 0), (-15, 26), (-15, -26)]
    day = in_a_lane([(x, y, 10) for x, y in corners for _ in range(3)], places=3)
    context = context_of(day, [(1, 2, 6), (4, 5, 9), (7, 8, 3)])
    assert checked(context, cheapest(series_for(context, 10_000))) == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]


@pytest.mark.parametrize("fixed_cost", [100, 10**7])
def test_vehicles_are_given_up_until_the_floors_are_full(fixed_cost):
    # Halves of a pallet: four fit a floor, if each pair is mixed. The routes begin with three.
    day = in_a_lane([(5, number / 10, 5) for number in range(24)], places=2, fixed_cost=fixed_cost)
    context = context_of(day, [(first, first + 1, first + 2) for first in range(1, 25, 3)])
    assert [len(stops) for stops in checked(context, cheapest(series_for(context, 60_000)))] == [4] * 6


def test_auctions_end_early_where_more_vehicles_would_be_cheaper():
    context = context_of(
        in_a_lane([(0, 0, 5)] * 12, places=2, fixed_cost=0), [(1, 2, 3, 4), (5, 6, 7, 8), (9, 10, 11, 12)]
    )
    series = series_for(context, 10**7)
    list(series.plans())
    assert not series.pays
    assert series.auctioneer.work < 10**5


def test_customers_who_must_travel_apart_are_in_no_bid_together():
    orders = [(9, 0, 5, {"apart_from": ["2"]}), (9, 0, 5), (-9, 0, 5), (-9, 0, 5)]
    context = context_of(in_a_lane(orders, places=1), [(1, 3), (2, 4)])
    drafts = list(series_for(context, 20_000).plans())
    assert drafts
    assert all([1, 2] not in checked(context, draft) for draft in drafts)


@pytest.mark.parametrize("seed", [seed for seed in range(1, 60) if seed % 5])
@pytest.mark.long(quick=6)
def test_every_rule_is_kept(seed):
    day = fields(any_food_day(seed))
    day["costs"]["mixed_order"] = 1
    context = context_of(Instance(**day))
    assert suits_auctions(context.loader, ANY_DAY, None)
    skip_costs = context.loader.problem.skip_costs
    context = context._replace(
        best=context.best._replace(absent=[c for c in context.best.absent if skip_costs[c] < np.inf])
    )
    params = ANY_DAY._replace(kept_bids=random.Random(seed).choice([2, 7, 512]), growth=seed % 3, probe_work=50)
    due = {stop for route in context.best.routes for stop in route.stops if skip_costs[stop] == np.inf}
    drafts = list(series_for(context, 6000, params).plans())
    assert drafts
    for draft in drafts:
        assert due <= {stop for stops in checked(context, draft) for stop in stops}


@pytest.mark.parametrize("overrides", [{"vehicle_types.0.max_weight": 4000}, {"costs.mixed_order": 0}])
def test_other_days_have_none(overrides):
    params = AuctionParams(fewest_routes=3)
    assert suits_auctions(loader_of(floor_day()), params, None)
    assert not suits_auctions(loader_of(floor_day(overrides)), params, None)


@pytest.mark.long
def test_they_beat_annealing_for_as_long():
    with_them, without = (searched(floor_day(), 40_000, **tuned).run() for tuned in ({}, {"auction.share": 0}))
    assert with_them.cost < without.cost


@pytest.mark.parametrize("workers", [2, 1])
@pytest.mark.long(quick=1)
def test_a_run_with_auctions_is_repeatable_and_keeps_to_its_iterations(workers, monkeypatch):
    rounds, hold_round = [], Auctioneer.hold_round
    monkeypatch.setattr(Auctioneer, "hold_round", lambda *arguments: rounds.append(1) or hold_round(*arguments))
    engines = [searched(floor_day(), 8000, workers) for _ in range(2)]
    assert engines[0].run() == engines[1].run()
    assert rounds
    assert engines[0].search.iterations == pytest.approx(8000, rel=0.01)


def test_two_threads_bid_until_they_are_halted(monkeypatch):
    bidding, take_turns = set(), Auctioneer._take_turns
    engine = searched(floor_day(), None, workers=2, **{"auction.opening_work": 10, "auction.least_work": 1})

    def halt_after_some_turns(auctioneer, *arguments):
        bidding.add(threading.get_ident())
        if auctioneer.work > 10_000:
            engine.halt.request()
        return take_turns(auctioneer, *arguments)

    monkeypatch.setattr(Auctioneer, "_take_turns", halt_after_some_turns)
    plan = engine.run()
    assert engine.search.iterations < 15_000
    assert len(bidding) >= min(len(engine.search.workers), 2)
    assert not plan.unserved
    assert not stowroute.check(floor_day(), plan)
