"""Moving one end of a transfer moves both."""

import random

import pytest

import stowroute
from stowroute import Instance, Put, StartRoute, TakeOff, check, edit, places
from tests.builders import by_weight, fields, with_transfers
from tests.planning.edited_days import solved, stops_of

TRIALS = 4


@pytest.fixture(scope="module")
def day():
    sender = {"id": "A", "collect": {"weight": 6, "to": "B"}}
    return by_weight([(1, 0, 0, sender), (3, 0, 0, {"id": "B"}), (2, 0, 8, {"id": "C"}), (4, 0, 1, {"id": "D"})])


@pytest.fixture(scope="module")
def plan(day):
    return stowroute.load(day, [["A", "B"], ["C", "D"]]).plan


@pytest.mark.parametrize("end", "AB")
def test_both_go_where_there_is_room_for_the_goods(day, plan, end):
    result = edit(day, plan, [Put(customer=end, route=2)])
    (stops,) = stops_of(result.plan)
    assert result.valid and stops.index("C") < stops.index("A") < stops.index("B")


@pytest.mark.parametrize("end", "AB")
def test_both_are_taken_off_or_start_a_route(day, plan, end):
    without = edit(day, plan, [TakeOff(customer=end)])
    assert (without.valid, [entry.customer for entry in without.plan.unserved]) == (True, ["A", "B"])
    again = edit(day, without.plan, [StartRoute(customer=end, vehicle=day.vehicle_types[0].id)])
    assert (again.valid, stops_of(again.plan)) == (True, [["C", "D"], ["A", "B"]])


def test_within_its_route_one_end_moves_alone(day, plan):
    result = edit(day, plan, [Put(customer="B", route=1, position=1)])
    assert (result.valid, stops_of(result.plan)[0]) == (False, ["B", "A"])


def test_each_place_is_valid_at_its_cost(trial):
    rng = random.Random(trial)
    stops = [(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.randint(1, 3)) for _ in range(12)]
    day = Instance(**with_transfers(fields(by_weight(stops, [{"max_weight": 14, "max_stops": 6}])), rng, 0.3))
    plan = solved(day)
    served = {name for stops in stops_of(plan) for name in stops}
    sender = next(customer for customer in day.customers if customer.receiver in served)
    for name in (sender.id, sender.receiver):
        slots = places(day, plan, name)
        assert slots
        for slot in slots:
            new = edit(day, plan, [slot.move]).plan
            assert (check(day, new), new.cost) == ([], pytest.approx(plan.cost + slot.cost))
