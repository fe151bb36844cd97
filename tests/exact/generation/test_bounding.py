"""Generated bounds and proofs against the search and the listing of all sets. `--trials 0:500` is the long run."""

import math
import random

import numpy as np
import pytest

import stowroute
from stowroute import Instance
from stowroute.exact.arcs import solve_by_arcs
from stowroute.exact.generated_proof import GeneratedProof
from stowroute.exact.generation.bounding import Bounding
from stowroute.exact.generation.parameters import GenerationParams
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.exact.proof import Proof
from stowroute.exact.ranking import whole_cost
from stowroute.heuristics.draft import Draft
from stowroute.loaders.interface import Loaded
from stowroute.problem.budget import Budget
from tests import builders
from tests.builders import CUSTOMER_RULES, DUTY_RULES, HARD_RULES, by_weight, loader_of, tiny_working_day

TRIALS = 12
LOOSE = GenerationParams(most_customers_in_full=0, few_arcs=0)
RADIAL = GenerationParams(most_arcs=0)


def bound_of(instance, plan, params=GenerationParams(), divisible=()):  # noqa: B008 (a tuple)
    """With a ceiling well above the plan's cost, which could otherwise hide a wrong bound."""
    loader, places = loader_of(instance), {customer.id: place for place, customer in enumerate(instance.customers, 1)}
    kinds = [kind.id for kind in instance.vehicle_types]
    known = [(kinds.index(r.vehicle_type), tuple(places[stop.customer] for stop in r.stops)) for r in plan.routes]
    day = RelaxedDay(loader, list(places.values()), whole_cost(loader), 1.5 * plan.cost + 1, known, divisible, params)
    bounds = list(Bounding(day).run(Budget(repeatable=True).within(2)))
    assert bounds == sorted(bounds)
    return max(bounds, default=0)


def weight_day(rng, size):
    places = [(rng.randint(-30, 30), rng.randint(-30, 30), rng.randint(0, 9)) for _ in range(size)]
    fleet = [
        {"max_weight": 20, "fixed_cost": rng.choice([0, 40])},
        {"max_weight": 11, "count": 2, "distance_cost": 0.7},
    ]
    day = builders.fields(by_weight(places, fleet[: rng.randint(1, 2)]))
    for customer in day["customers"]:
        opens = rng.randint(0, 90)
        customer |= {"window": [opens, opens + 45], "service": 4} if rng.random() < 0.4 else {}
        customer |= {"collect": {"weight": rng.randint(1, 9)}} if size % 3 == 0 and rng.random() < 0.5 else {}
    day["costs"]["fewest_vehicles"] = rng.random() < 0.2
    return day


def mixed_day(trial, size):
    rng = random.Random(f"generation {trial}")
    if trial % 3 == 0:
        return Instance(**weight_day(rng, size + trial % 2))
    if trial % 3 == 1:
        return builders.random_pallet_day(trial, "adapted", size - 3)
    rules = ["prices", *rng.sample([*DUTY_RULES, *CUSTOMER_RULES, *HARD_RULES], rng.randint(1, 5))]
    return Instance(**tiny_working_day(rng, rules, size - 3))


def test_no_bound_is_above_the_optimum(trial):
    instance = builders.changed(mixed_day(trial, 8), costs={"fewest_vehicles": False})
    best = stowroute.solve(instance, method="lns", iterations=2000, workers=1)
    for params in (GenerationParams(), LOOSE, RADIAL) if not best.unserved else ():
        assert bound_of(instance, best, params) <= best.cost + 1e-3


def test_generating_routes_proves_what_listing_all_sets_does(trial, monkeypatch, record_property):
    instance = mixed_day(trial, 10)
    listed = stowroute.solve(instance, method="exact", iterations=0, workers=1, time_limit=20)
    monkeypatch.setattr("stowroute.exact.method._listed", lambda *_: None)
    monkeypatch.setattr("stowroute.exact.arcs.solve_by_arcs", lambda *_: None)
    generated = stowroute.solve(instance, method="exact", iterations=0, workers=1, time_limit=20)
    record_property("statuses", (listed.status, generated.status))
    if generated.status == "optimal" == listed.status:
        assert generated.cost == pytest.approx(listed.cost)
    elif listed.status == "optimal" and not instance.costs.fewest_vehicles:
        assert (generated.bound or 0) <= listed.cost + 1e-3
        assert generated.unserved or instance.has_trips


def test_a_day_whose_sets_are_too_many_to_list_is_proven(monkeypatch):
    monkeypatch.setattr("stowroute.exact.arcs.solve_by_arcs", lambda *_: None)
    rng = random.Random(1)
    places = [(rng.uniform(-50, 50), rng.uniform(-50, 50), rng.randint(1, 9)) for _ in range(36)]
    instance = by_weight(places, [{"max_weight": 30, "fixed_cost": 20}])
    proven = stowroute.solve(instance, method="exact", iterations=300, workers=1)
    assert proven.status == "optimal"
    assert proven.cost <= stowroute.solve(instance, method="lns", iterations=20_000, workers=1).cost + 1e-6


def test_the_radial_bound_charges_each_load_its_round_trip():
    instance = by_weight([(10, 0, 5)] * 4, [{"max_weight": 10, "fixed_cost": 7}])
    plan = stowroute.solve(instance, iterations=10, workers=1)
    assert (plan.cost, bound_of(instance, plan, RADIAL)) == (54, pytest.approx(54))


def test_a_fraction_of_a_vehicle_is_rounded_up_where_time_sets_their_number():
    """Any two of the three fit one shift, so the relaxation would take one and a half vehicles."""
    day = builders.fields(by_weight([(1, 0, 1)] * 3, [{"fixed_cost": 100}]))
    day["depot"]["window"] = [0, 25]
    instance = Instance(**day | {"customers": [customer | {"service": 10} for customer in day["customers"]]})
    plan = stowroute.solve(instance, iterations=10, workers=1)
    assert (plan.cost, bound_of(instance, plan)) == (204, pytest.approx(204))


@pytest.mark.parametrize(("split", "cost"), [("never", 600), ("free", 402)])
def test_a_split_that_saves_a_vehicle_lowers_the_bound(split, cost):
    places = [(100, 0, 6), (100, 0, 6), (100, 0, 6)]
    instance = by_weight(places, [{"max_weight": 9}], rules={"split": split}, costs={"extra_visit": 2})
    plan = stowroute.solve(instance, method="lns", iterations=2000, workers=1, bound=True)
    assert plan.cost == cost
    assert cost - 2.001 <= plan.bound <= cost
    assert bound_of(instance, plan, divisible=(1, 2, 3) if split == "free" else ()) <= cost


def test_an_order_of_several_loads_is_charged_for_each():
    instance = by_weight([(10, 0, 25), (0, 10, 1)], [{"max_weight": 10, "fixed_cost": 5}], rules={"split": "forced"})
    plan = stowroute.solve(instance, iterations=500, workers=1, bound=True)
    assert plan.bound == pytest.approx(plan.cost) == pytest.approx(75 + math.sqrt(200))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.long(quick=4)
def test_every_pallet_load_keeps_the_bounds_of_some_hold(seed):
    rng, day = random.Random(seed), builders.fields(builders.random_pallet_day(seed, "none"))
    loader = loader_of(Instance(**(builders.with_load_rules(day, rng) or day if seed % 2 else day)))
    for _ in range(150):
        stops, vehicle = rng.sample(range(1, 15), rng.randint(1, 8)), rng.randrange(len(loader.problem.vehicles))
        if not loader.obstacle(vehicle, tuple(stops)) and (route := loader.find(vehicle, tuple(stops), tries=2)):
            assert any(
                hold.takes[stops].all()
                and loader.space.taken[stops].sum() <= hold.room * (1 + 1e-9)
                and np.all(hold.crowding[:, stops].sum(axis=1) - hold.free <= route.load_cost + 1e-9)
                for hold in loader.hold_bounds(vehicle)
            )


def test_a_plan_with_fewer_vehicles_and_a_leg_dearer_than_the_last_plan_is_not_taken_for_the_best():
    roads = [[0, 1, 1], [1, 0, 100], [1, 200, 0]]
    instance = by_weight([(0, 0, 1)] * 2, travel={"distance": roads}, costs={"fewest_vehicles": True})
    loader = loader_of(instance)
    proof = Proof(loader, [1, 2], Draft.of(loader, [Loaded(0, (1,)), Loaded(0, (2,))]))
    generated = GeneratedProof(proof, GenerationParams())
    generated._bounding(proof.goals[-1])  # made for a ceiling of 4, and so without the road from 1 to 2
    proof.offer(Draft.of(loader, [Loaded(0, (2, 1))]))
    generated.work(Budget())
    assert (proof.optimal, proof.cost) == (True, 102)


def test_a_bound_counts_the_extra_visits_that_the_plan_must_pay_for():
    instance = by_weight([(10, 0, 25)], rules={"split": "forced"}, costs={"extra_visit": 7})
    plan = stowroute.solve(instance, iterations=100, workers=1, bound=True)
    assert (plan.cost, plan.bound) == (74, pytest.approx(74))


def test_the_routing_model_can_still_prove_after_a_turn_that_ran_out():
    loader = loader_of(by_weight([(1, 0, 1), (0, 1, 1), (1, 1, 1)]))
    proof = Proof(loader, [1, 2, 3], Draft.of(loader, [Loaded(0, (1, 2, 3))]))
    solve_by_arcs(proof, Budget(repeatable=True).within(1e-9))
    solve_by_arcs(proof, Budget())
    assert (proof.optimal, proof.cost) == (True, 4)


def test_a_bound_keeps_the_fleet_of_a_single_type():
    roads = [[0, 1, 1], [1, 0, 100], [1, 200, 0]]
    instance = by_weight([(0, 0, 1)] * 2, [{"count": 1}], travel={"distance": roads})
    plan = stowroute.solve(instance, iterations=10, workers=1)
    assert (plan.cost, bound_of(instance, plan)) == (102, pytest.approx(102))
