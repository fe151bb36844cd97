"""Proofs of working days against brute force. `--trials 0:2000` is the long run."""

import math
import random

import pytest

import stowroute
from stowroute import Instance
from stowroute.errors import InputWarning
from stowroute.exact import paths
from stowroute.exact.duty_candidate import DutyListing
from stowroute.exact.method import prove
from stowroute.exact.partition import Partition
from stowroute.exact.proof import Proof
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.tuning import Tuning
from stowroute.planning.assembly import assemble
from stowroute.problem.budget import Budget
from tests import builders
from tests.builders import CUSTOMER_RULES, DUTY_RULES, HARD_RULES, by_weight, loader_of, tiny_working_day
from tests.duty_enumeration import best_working_day, standing
from tests.enumeration import fewest_mixed, stack_exists

TRIALS = 10


def proven(instance):
    """From no plan at all, so that the exact method has to find the optimum as well as prove it."""
    loader, budget = loader_of(instance), Budget()
    customers = list(range(1, len(instance.customers) + 1))
    proof, listing = Proof(loader, customers, Draft.of(loader, (), customers)), DutyListing(loader, customers)
    Partition(proof, listing, listing.columns(budget)).solve(budget)
    plan = assemble(loader, proof.best.routes, dict.fromkeys(proof.best.absent, "left"), proof.bound, proof.optimal)
    assert stowroute.check(instance, plan) == []
    return proof, plan


def standing_of(instance, plan):
    unserved = {entry.customer for entry in plan.unserved}
    return standing(instance, [c for c in instance.customers if c.id in unserved], plan.vehicles, plan.cost)


def random_day(rng, size, more=(), base=None):
    rules = ["prices", *rng.sample([*DUTY_RULES, *CUSTOMER_RULES], rng.randint(1, 6)), *more][rng.random() < 0.4 :]
    day = tiny_working_day(rng, rules, size, base)
    day["costs"]["fewest_vehicles"] = rng.random() < 0.15
    day["vehicle_types"][0].setdefault("max_stops", size)  # so that it is a working day, whichever rules were drawn
    return Instance(**day)


def assert_is_the_optimum(instance, *load_cost):
    proof, plan = proven(instance)
    assert proof.optimal
    assert standing_of(instance, plan) == pytest.approx(best_working_day(instance, *load_cost))
    assert plan.status == ("incomplete" if plan.unserved else "optimal")
    assert proof.cost == pytest.approx(plan.cost)


def test_the_optimum_is_that_of_brute_force(trial):
    assert_is_the_optimum(random_day(random.Random(f"working {trial}"), 4, ["trips"] * (trial % 2)))


@pytest.mark.long
def test_the_optimum_with_pallets_or_boxes_is_that_of_brute_force(trial):
    rng = random.Random(f"loaded {trial}")
    if trial % 2:
        base = builders.tiny_pallet_day(trial, rng.choice(["adapted", "straight"]))
    else:
        orders = [[(rng.randint(1, 3), rng.randint(1, 2), 1, {"fragile": rng.random() < 0.4})] for _ in range(3)]
        base = builders.with_boxes((3, 2, 2), orders, support=1)
        base = builders.changed(base, customers=[dict(customer) | {"window": None} for customer in base.customers])
    instance = random_day(rng, 3, ["trips"] * (trial % 4 > 1), base)

    def load_cost(vehicle, customers):
        if instance.cargo == "boxes":
            return 0 if stack_exists(instance, vehicle, customers) else math.inf
        mixed = fewest_mixed(instance, vehicle, customers)
        return mixed * instance.costs.mixed_order if mixed < math.inf else mixed

    assert_is_the_optimum(instance, load_cost)


@pytest.mark.long(quick=3)
def test_brute_force_contradicts_no_bound_with_breaks_rests_or_traffic(trial, record_property):
    rng = random.Random(f"uneven {trial}")
    instance = random_day(rng, 3, rules := rng.sample(HARD_RULES, rng.randint(1, 3)))
    proof, plan = proven(instance)
    record_property("proof", (sorted(rules), proof.optimal))
    (*counts, least), (*found, _) = best_working_day(instance), standing_of(instance, plan)
    assert found <= counts or not proof.optimal
    assert proof.bound <= least + 1e-4 or counts != found


def test_boxes_that_cannot_share_a_hold_can_share_a_duty():
    day = builders.fields(builders.with_boxes((3, 3, 3), [[(2, 2, 2)]] * 2))
    day["vehicle_types"][0]["max_trips"] = 2
    day["customers"] = [customer | {"window": [0, 99]} for customer in day["customers"]]
    proof, plan = proven(Instance(**day))
    assert (proof.optimal, len(plan.routes), plan.vehicles) == (True, 2, 1)


def test_a_plan_that_skips_a_customer_can_be_optimal():
    _, plan = proven(
        by_weight([(3, 4, 1, {"skip_cost": 11}), (0, -9, 1, {"skip_cost": 7}), (0, 1, 99, {"skip_cost": 2})])
    )
    assert (plan.status, plan.skipped, plan.cost, plan.bound) == ("optimal", ("2", "3"), 19, 19)


@pytest.mark.parametrize(
    "vehicle",
    [{"max_duration": 4 - 9.9e-7}, {"shift": [0, 4 - 9.9e-7]}, {"max_distance": 4 - 9.5e-7}],
)
def test_a_duty_at_the_edge_of_the_tolerance_is_not_proven_away(vehicle):
    _, plan = proven(by_weight([(2, 0, 1, {"skip_cost": 50})], [vehicle]))
    assert (plan.status, plan.cost) == ("feasible", 50)
    assert plan.bound <= 4  # of the route that the validator would pass


def test_a_timetable_that_was_not_found_is_not_proven_away(monkeypatch):
    monkeypatch.setattr("stowroute.problem.evaluator.evaluator.Evaluator.final_cost", lambda *_: math.inf)
    _, plan = proven(by_weight([(2, 0, 1, {"skip_cost": 50})], [{"breaks": [{"window": [1, 2], "duration": 1}]}]))
    assert (plan.status, plan.cost, plan.bound) == ("feasible", 50, pytest.approx(4))


def asked_to_prove(instance):
    """After a search that has found nothing."""
    loader, proofs = loader_of(instance), []
    prove(Search(loader, 0, Budget(), Tuning()), [1], Budget(), 0, True, proofs.append)
    return proofs[0]


def test_it_says_so_when_rests_in_traffic_keep_the_proof_open():
    vehicle = {"time_cost": 1, "shift": [0, 99], "rest": {"duration": 4, "after_driving": 12}}
    day = by_weight([(5, 0, 1)], [vehicle], traffic=[{"window": [0, 200], "speed_factor": 0.5}])
    with pytest.warns(InputWarning, match="cannot prove this plan the best: with rests and traffic"):
        proof = asked_to_prove(day)
    assert (proof.optimal, proof.cost, proof.bound) == (False, pytest.approx(34), pytest.approx(30))


def test_it_says_so_when_the_sets_are_too_many(monkeypatch):
    monkeypatch.setattr(paths, "MOST_SETS", 0)
    with pytest.warns(InputWarning, match="too many sets"):
        assert not asked_to_prove(by_weight([(5, 0, 1)], [{"time_cost": 1}])).optimal
