"""Contradictions among the fields of the working day, and parts of a day that has them."""

import copy

import pytest

from stowroute import InputError, Instance
from stowroute.formats.overrides import override
from stowroute.instances.plan import Route
from stowroute.instances.shares import is_empty, share_on, with_customers, without

DAY = {
    "depots": [{"id": "north", "x": 0, "y": 9}, {"id": "south", "x": 0, "y": -9}],
    "customers": [{"id": "A", "x": 1, "y": 1, "weight": 10, "volume": 4}, {"id": "B", "x": 2, "y": 2, "volume": 1}],
    "vehicle_types": [{"id": "van", "shift": [100, 200]}],
}
VAN, A = "vehicle_types.0.", "customers.0."


def day(settings):
    fields = copy.deepcopy(DAY)
    override(fields, settings)
    return Instance(**fields)


def band(start, end):
    return {"window": [start, end], "speed_factor": 0.5}


def lunch(start, end, duration=30):
    return {"window": [start, end], "duration": duration}


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"depots": []}, "depot: is missing"),
        ({"depot": {"x": 0, "y": 0}}, "depots: an instance has depot or depots, not both"),
        ({"depots.1.id": "north"}, "depots.1.id: duplicate id 'north', already used by depots.0"),
        ({"depots.0": {"id": "north"}}, "depots.0 (id 'north'): has no place"),
        ({"depots.1": {"id": "s", "lat": 1, "lon": 1}}, "depots.1 (id 's'): needs x and y, like the first depot"),
        ({"depots": [{}] * 201}, "depots: has 201 depots; the limit is 200"),
        ({"travel.distance": [[0] * 3] * 3}, "travel.distance: has 3 rows; 2 depots and 2 customers need 4"),
        ({VAN + "start": "nort"}, "vehicle_types.0.start (id 'van'): unknown depot 'nort'; did you mean 'north'?"),
        ({VAN + "end": "x"}, "vehicle_types.0.end (id 'van'): unknown depot 'x'"),
        ({VAN + "end": "south", VAN + "returns": False}, "end (id 'van'): is 'south', but returns is false"),
        ({VAN + "overtime_cost": 2}, "overtime_after (id 'van'): is missing; overtime_cost needs it"),
        ({VAN + "breaks": [lunch(110, 120, 101)]}, "breaks.0.duration (id 'van'): is 101, longer than the shift"),
        ({VAN + "breaks": [lunch(10, 20)]}, "breaks.0.window (id 'van'): 10 to 20 lies outside the shift, 100 to 200"),
        ({VAN + "breaks": [lunch(120, 110)]}, "breaks.0.window (id 'van'): ends at 110, before it starts at 120"),
        ({VAN + "breaks": [lunch(110, 120)] * 9}, "breaks (id 'van'): should have no more than 8 entries"),
        ({VAN + "rest.duration": 45}, "rest (id 'van'): needs after_driving or after_work"),
        ({VAN + "rest": {"duration": 145, "after_work": 9}}, "rest.duration (id 'van'): is 145, longer than the shift"),
        ({VAN + "speed_factor": 0}, "speed_factor (id 'van'): should be greater than or equal to 0.001"),
        ({A + "depots": ["north", "x"]}, "customers.0.depots.1 (id 'A'): unknown depot 'x'"),
        ({A + "depots": []}, "customers.0.depots (id 'A'): is empty"),
        ({A + "window": [0, 1], A + "windows": [[2, 3]]}, "windows (id 'A'): a customer has window or windows"),
        ({A + "windows": [[5, 9], [0, 6]]}, "customers.0.windows.0 (id 'A'): 5 to 9 overlaps 0 to 6"),
        ({A + "windows": []}, "customers.0.windows (id 'A'): is empty"),
        ({A + "windows": [[2, 1]]}, "customers.0.windows.0 (id 'A'): ends at 1"),
        ({A + "windows": [[n, n] for n in range(33)]}, "windows (id 'A'): should have no more than 32 entries"),
        ({A + "windows": [[5, 9], [0, 1]], A + "latest": 8}, "latest (id 'A'): is 8, before the last window ends at 9"),
        ({"traffic": [band(0, 90), band(60, 70)], "units.time": "min"}, "traffic.1.window: 01:00 to 01:10 overlaps"),
        ({"traffic": [band(n, n + 1) for n in range(101)]}, "traffic: should have no more than 100 entries"),
        ({"vehicle_types": [{"id": n} for n in range(64)], A + "needs": ["lift"]}, "their needs, the limit is 63"),
        (
            {"pallet_types": [{"product": "p", "length": 1, "width": 1}], VAN + "length": 9, VAN + "width": 9}
            | {A + "weight": None, A + "volume": None},
            "customers.1.volume (id 'B'): with pallet_types, a customer's volume is that of its goods lines",
        ),
    ],
)
def test_a_contradiction_is_one_fault_that_names_its_place(settings, fault):
    with pytest.raises(InputError) as raised:
        day(settings)
    assert len(raised.value.faults) == 1 and fault in raised.value.faults[0]


def test_windows_may_touch_and_come_in_any_order():
    instance = day({"traffic": [band(5, 9), band(0, 5)], A + "windows": [[5, 9], [0, 5]], A + "latest": 9})
    assert instance.customers[0].all_windows == ((0, 5), (5, 9))


def test_a_part_of_a_day_keeps_every_depot_in_its_matrices():
    whole = day({"travel.distance": [[10 * row + column for column in range(4)] for row in range(4)]})
    part = with_customers(whole, [(2, whole.customers[1])])
    assert part.travel.distance == ((0, 1, 3), (10, 11, 13), (30, 31, 33))


def test_a_bare_volume_is_shared_as_the_weight_is():
    instance = day({})
    heavy, weightless = instance.customers
    route = Route(vehicle_type="van", stops=[{"customer": "A", "weight": 2.5}, {"customer": "B"}])
    share = share_on(instance, heavy, route)
    assert (share.volume, without(instance, heavy, [share]).volume) == (1, 3)
    assert not is_empty(instance, weightless)
    assert is_empty(instance, without(instance, weightless, [share_on(instance, weightless, route)]))
