"""Transfers of boxes, from the plan to its reports and changes."""

import random
from itertools import permutations

import pytest

import stowroute
from stowroute import Instance
from stowroute.problem.budget import Budget
from stowroute.reports import unloading
from stowroute.reports.tours import Day
from stowroute.reports.web.steps import load_of
from tests.builders import DATA, fields, loader_of
from tests.loaders.pallet_days import everyone
from tests.loaders.test_collected_boxes import CUBE
from tests.loaders.test_transferred_boxes import riding, tiny_route

BEHIND, BLOCKING = (DATA / f"cases/transfer-{name}.json" for name in ("behind-a-delivery", "would-block"))


def on_one_van(seed):
    day, rng = fields(tiny_route(seed)), random.Random(seed)
    for customer in day["customers"]:
        customer |= {"x": rng.randint(-9, 9), "y": rng.randint(-9, 9)}
    day["vehicle_types"][0]["count"] = 1
    return Instance(**day)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.long(quick=3)
def test_a_proof_finds_the_cheapest_order_that_loads(seed):
    loader = loader_of(day := on_one_van(seed))
    pairs = loader.problem.transfers.pairs
    orders = [own for own in permutations(everyone(loader)) if all(own.index(a) < own.index(b) for a, b in pairs)]
    costs = [loader.problem.duty_cost(0, [own]) for own in orders if loader.decide(0, own, Budget().within(20)).route]
    plan = stowroute.solve(day, 60, method="exact", workers=1)
    assert bool(plan.unserved) == (not costs)
    if costs:
        assert plan.cost == pytest.approx(min(costs)) and (plan.bound or 0) <= min(costs) + 1e-6


@pytest.mark.parametrize("path", [BEHIND, BLOCKING])
def test_the_given_plans_are_valid(path):
    assert stowroute.check(stowroute.read(path), stowroute.read_plan(path.with_suffix(".plan.json"))) == []


def test_load_says_why_an_order_is_impossible():
    day, stops = riding(CUBE, [(1, 3, CUBE), (2, 4, CUBE)]), ["c1", "c2", "c3", "c4"]
    (failure,) = stowroute.load(day, [stops], workers=1).routes
    assert "after customer c2 the boxes take 200.0%" in failure.reason
    (failure,) = stowroute.load(stowroute.read(BLOCKING), [["A", "C", "B", "D"]], workers=1).routes
    assert "no arrangement obeys the loading rules (2 boxes to transfer" in failure.reason


def test_a_box_is_shown_from_its_pickup_to_its_drop(tmp_path):
    day, plan = stowroute.read(BLOCKING), stowroute.read_plan(BLOCKING.with_suffix(".plan.json"))
    (tour,) = Day(day, plan).tours
    assert [[stop for _, stop in tour.blocks_on(leg)] for leg in range(5)] == [[], [1], [], [3], []]
    assert tour.transfer_legs == [1, 3] and not tour.brings_back
    assert unloading.comes_off(tour, 1)[0] == "1 box from stop 1 (A)"
    moving = [(step["stop"], step["action"], step["pieces"]) for step in load_of(tour)["steps"] if step["pieces"]]
    assert moving == [(0, "collect", [0]), (1, "out", [0]), (2, "collect", [1]), (3, "out", [1])]
    for kind in ("pdf", "svg", "xlsx", "html"):
        stowroute.report(day, plan, path := tmp_path / f"report.{kind}")
        assert path.stat().st_size
    assert "after stop 1" in (tmp_path / "report.svg").read_text()
