"""Transfers of weight, in the search and in proofs. `--trials 0:1000` is the long run."""

import random

import pytest

import stowroute
from stowroute import InputError, Instance, Route, Stop
from stowroute.planning.starts.carrying import unpriced, with_totals
from tests import builders
from tests.builders import CONTROL_RULES, CUSTOMER_RULES, DUTY_RULES, by_weight, fields, with_control, with_transfers
from tests.duty_enumeration import best_working_day
from tests.exact.test_duty_proofs import proven, standing_of

TRIALS = 24


def sending(weight, to, **more):
    return {"collect": {"weight": weight, "to": to}} | more


def tiny_day(seed):
    rng = random.Random(seed)
    rules = ["prices", *rng.sample([*DUTY_RULES, *CUSTOMER_RULES, "trips", "trips", "skips"], rng.randint(0, 3))]
    day = builders.tiny_working_day(rng, rules, rng.randint(3, 5))
    day["vehicle_types"][0] |= {"max_stops": 5, "count": rng.randint(1, 3), "max_weight": rng.choice([10, 20])}
    return Instance(**with_control(with_transfers(day, rng), rng, rng.sample(CONTROL_RULES, rng.randint(0, 2))))


@pytest.mark.long(quick=6)
def test_proof_and_search_both_reach_what_brute_force_does(trial):
    best = best_working_day(day := tiny_day(trial))
    proof, plan = proven(day)
    assert proof.optimal
    assert standing_of(day, plan) == pytest.approx(best)
    searched = stowroute.solve(day, method="lns", iterations=3000, workers=1 + trial % 2, seed=trial)
    if all(None not in row for row in day.travel.distance):  # a missing road may keep a chain from going in by steps
        assert standing_of(day, searched) == pytest.approx(best)


@pytest.mark.long(quick=2)
def test_a_mixed_day_is_planned_and_replanned_on_two_workers(trial):
    rng = random.Random(trial)
    places = [(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.randint(1, 3)) for _ in range(100)]
    fleet = [
        {"fixed_cost": 9, "max_weight": 30, "count": 3 + trial % 9},
        {"max_weight": 12, "max_trips": 2, "count": 3},
    ]
    day = with_transfers(fields(by_weight(places, fleet)), rng, 0.25)
    day["rules"] |= {"split": ["never", "free"][trial % 3 == 1], "collections": ["mixed", "last"][trial % 5 == 4]}
    for customer in day["customers"][:: 3 + trial % 5]:
        customer["skip_cost"] = 6
    day = with_control(day, rng, CONTROL_RULES[: trial % 9], share=0.05)
    plan = stowroute.solve(Instance(**day), iterations=1500, workers=2, seed=trial)
    assert stowroute.check(Instance(**day), plan) == []
    aboard = {stop.customer for stop in plan.routes[0].stops}
    for customer in (c for c in day["customers"] if "collect" in c and c["id"] not in aboard):
        customer["collect"]["weight"] += 3
    new = stowroute.replan(Instance(**day), plan, loaded=[1], iterations=300, workers=2).plan
    assert stowroute.check(Instance(**day), new) == []


@pytest.mark.parametrize(
    ("routes", "rules"),
    [
        (["1234"], []),
        (["12", "34"], []),
        (["1324"], ["weight"]),
        (["21", "34"], ["transfer"]),
        (["1", "234"], ["transfer"]),
        (["134"], ["transfer", "weight"]),
        (["234"], ["transfer"]),
    ],
)
def test_the_validator_follows_a_transfer(routes, rules):
    day = by_weight([(1, 0, 0, sending(6, "2")), (2, 0, 0), (3, 0, 0, sending(6, "4")), (4, 0, 0)])
    made = [Route(vehicle_type="v0", stops=[Stop(customer=name) for name in stops]) for stops in routes]
    assert [violation.rule for violation in stowroute.check(day, with_totals(day, unpriced(day, made)))] == rules


@pytest.mark.parametrize(
    ("receivers", "fault"),
    [
        ("9", r"customers.0.collect.to \(id '1'\): unknown customer '9'"),
        ("1", "customers.0.collect.to .*names the customer itself"),
        ("231", "customers.0.collect.to .*circle: '1' before '2' before '3' before '1'"),
    ],
)
def test_a_transfer_that_cannot_arrive_is_refused_at_its_place(receivers, fault):
    with pytest.raises(InputError, match=fault):
        by_weight([(1, 1, 0, sending(1, to)) for to in receivers])


@pytest.mark.parametrize(
    ("sender", "receiver", "words"),
    [
        (sending(11, "2"), {}, "transfer's weight"),
        (sending(1, "2", window=[9, 9]), {"window": [5, 5]}, "the transfer from customer 1 to 2"),
        (sending(1, "2"), {"window": [0, 1]}, "a transfer joins it to customer 2, who cannot be served"),
    ],
)
def test_neither_end_is_served_if_one_cannot_be(sender, receiver, words):
    plan = stowroute.solve(by_weight([(1, 0, 0, sender), (2, 0, 0, receiver), (3, 0, 1)]))
    assert [entry.customer for entry in plan.unserved] == ["1", "2"]
    assert words in plan.unserved[0].reason


@pytest.mark.parametrize(("skip_cost", "skipped"), [(9, ("1", "2")), (11, None)])
def test_the_two_ends_are_skipped_together_if_that_is_cheaper(skip_cost, skipped):
    day = by_weight([(5, 0, 0, sending(1, "2", skip_cost=skip_cost)), (10, 0, 0, {"skip_cost": skip_cost})])
    assert stowroute.solve(day, method="lns", iterations=300).skipped == skipped
