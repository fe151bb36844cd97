"""Broken rules and reasons speak in a planner's amounts."""

import pytest

import stowroute
from stowroute import Instance
from stowroute.instances.plan import Plan, Route, Stop

UNITS = {"time": "min", "weight": "kg", "distance": "km"}


def day_of(customer: dict, vehicle: dict, units: dict) -> Instance:
    return Instance(
        units=units,
        depot={"x": 0, "y": 0},
        customers=[{"id": "A", "x": 312.13, "y": 0} | customer],
        vehicle_types=[{"id": "van"} | vehicle],
    )


@pytest.mark.parametrize(
    ("customer", "vehicle", "units", "words"),
    [
        ({}, {"max_duration": 600}, UNITS, "24 min over the 10 h limit"),
        ({}, {"max_duration": 624}, UNITS, "15 s over the 10 h 24 min limit"),
        ({}, {"max_driving": 624.255}, UNITS, "0.3 s over the 10 h 24 min 15 s limit"),
        ({}, {"max_duration": 600}, {"time": "s"}, "24 s over the 10 min limit"),
        ({}, {"max_duration": 600}, {}, "24.3 over the limit of 600"),
        ({}, {"max_distance": 500}, UNITS, "124 km over the 500 km limit"),
        ({"weight": 732}, {"max_weight": 700}, UNITS, "32 kg over the 700 kg limit"),
        ({"weight": 7000.004}, {"max_weight": 7000}, UNITS, "0.004 kg over the 7,000 kg limit"),
        ({"window": [0, 288]}, {}, UNITS, "24 min late"),
        ({"window": [0, 312]}, {"max_stops": 1}, UNITS, "7 s late"),
        ({"window": [0, 288]}, {}, {}, "late by 24.1"),
    ],
)
def test_the_validator_and_the_solver_give_the_same_amount(customer, vehicle, units, words):
    day = day_of(customer, vehicle, units)
    route = Route(vehicle_type="van", stops=(Stop(customer="A"),))
    (fault,) = stowroute.check(day, Plan(status="feasible", cost=624.26, distance=624.26, vehicles=1, routes=(route,)))
    assert words in fault.message
    assert words in stowroute.solve(day, iterations=1, workers=1).unserved[0].reason
