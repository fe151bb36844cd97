import pickle

import pytest

import stowroute
from stowroute import InputError, Instance
from tests.builders import by_weight

VANS = [{"names": ["north", "south"]}, {"names": ["east"]}]


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ([{"vehicle": "nort"}], r"customers.0.vehicle \(id '1'\): unknown vehicle 'nort'; did you mean 'north'"),
        ([{"usual_vehicle": "v0"}], "customers.0.usual_vehicle .*unknown vehicle 'v0'"),
        ([{"vehicle": "east", "vehicle_types": ["v0"]}], "customers.0.vehicle .*vehicle_types do not list"),
        ([{"together_with": ["9"]}], "customers.0.together_with.0 .*unknown customer '9'"),
        ([{"before": ["1"]}], "customers.0.before.0 .*names the customer itself"),
        ([{"before": ["2"]}, {"before": ["3"]}, {"before": ["1"]}], "circle: '1' before '2' before '3' before '1'"),
        ([{"before": ["2"]}, {"position": "first"}], "customers.0.before.0 .*position is first"),
        ([{"before": ["2"], "position": "last"}, {}], "customers.0.before.0 .*position is last"),
        ([{"before": ["2"]}, {"together_with": ["3"]}, {"apart_from": ["1"]}], "customers.2.apart_from .*one route"),
        ([{"together_with": ["2"], "position": "last"}, {"position": "last"}], r"customers.\d.position .*one route"),
        ([{"together_with": ["2"], "vehicle": "north"}, {"vehicle": "south"}], r"customers.\d.vehicle .*one route"),
        ([{"position": "middle"}], "customers.0.position .*'first' or 'last'"),
    ],
)
def test_rules_that_contradict_each_other_are_refused_at_their_place(rules, fault):
    with pytest.raises(InputError, match=fault):
        by_weight([(1, 1, 1, own) for own in rules], VANS)


@pytest.mark.parametrize(
    ("fleet", "fault"),
    [
        ([{"names": ["a", "b"], "count": 3}], "vehicle_types.0.count .*is 3, but names lists 2"),
        ([{"names": ["a"]}, {"names": ["a"]}], "vehicle_types.1.names.0 .*already the name"),
        ([{"names": []}], "vehicle_types.0.names .*is empty"),
        ([{"names": ["a"], "drivers": {"b": "x"}}], "vehicle_types.0.drivers .*'b' is not among its names"),
        ([{"names": list(map(str, range(50_001)))}], "50,001 names; the limit is 50,000"),
    ],
)
def test_names_are_unique_and_are_the_count(fleet, fault):
    with pytest.raises(InputError, match=fault):
        by_weight([(1, 1, 1)], fleet)


def test_a_service_of_0_stays_apart_from_none_in_every_copy(tmp_path):
    day = by_weight([(1, 0, 1, {"service": 0}), (2, 0, 1)], service_time={"stop": 5})
    stowroute.write(day, tmp_path / "day.json")
    copies = [stowroute.read(tmp_path / "day.json"), Instance(**day.model_dump()), pickle.loads(pickle.dumps(day))]
    for copy in copies:
        assert [(customer.service, customer.has_service) for customer in copy.customers] == [(0, True), (0, False)]


def test_a_day_without_the_rules_is_saved_without_their_fields(tmp_path):
    stowroute.write(by_weight([(1, 0, 1, {"service": 0})]), tmp_path / "day.json")
    assert not any(word in (tmp_path / "day.json").read_text() for word in ("service", "names", "site", "moved"))
