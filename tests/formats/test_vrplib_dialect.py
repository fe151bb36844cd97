"""PyVRP's dialect of VRPLIB, and other tools' routes on days with depots and trips."""

import json
import math
import random
from itertools import pairwise

import pytest

import stowroute
from stowroute import InputError
from stowroute.instances.given import GivenRoute, as_given, as_places
from tests.builders import DATA, changed

TEXT = (DATA / "dialect.vrp").read_text()
VANS, LORRY = "vehicles-1-2+4", "vehicles-3"


@pytest.fixture
def day():
    return stowroute.read(DATA / "dialect.vrp")


@pytest.fixture
def read(tmp_path):
    def edited(old, new):
        assert old in TEXT
        (path := tmp_path / "day").write_text(TEXT.replace(old, new, 1))
        return stowroute.read(path)

    return edited


@pytest.fixture
def routes(tmp_path):
    def given(text, instance):
        (path := tmp_path / "routes").write_text(text)
        return [(route.stops, route.vehicle_type, route.vehicle) for route in stowroute.read_routes(path, instance)]

    return given


def test_equal_vehicles_are_one_type(day):
    names = ("id", "count", "start", "max_weight", "fixed_cost", "distance_cost", "max_duration", "max_trips")
    assert [tuple(getattr(vehicle, name) for name in names) for vehicle in day.vehicle_types] == [
        (VANS, 3, "0", 10, 5, 1, 90, 4),
        (LORRY, 1, "1", 15, 8, 2, 90, 1),
    ]


def test_depots_bans_releases_and_prizes(day):
    assert [(depot.id, depot.window) for depot in day.depots] == [("0", (0, 100)), ("1", (0, 120))]
    assert [(c.id, c.vehicle_types, c.release, c.skip_cost) for c in day.customers] == [
        ("2", (VANS,), None, None),
        ("3", None, 30, None),
        ("4", (LORRY,), None, None),
        ("5", None, None, 9),
    ]


def test_limits_for_the_whole_fleet(read):
    day = read("VEHICLES : 4", "VEHICLES : 4\nVEHICLES_MAX_RELOADS : 1\nVEHICLES_MAX_DISTANCE : 70")
    assert [(vehicle.max_trips, vehicle.max_distance) for vehicle in day.vehicle_types] == [(2, 70), (1, 70)]


def test_a_matrix_lists_the_depots_first(tmp_path):
    (path := tmp_path / "day").write_text(
        "DIMENSION: 3\nVEHICLES: 1\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\n0 1 2 3 0 4 5 6 0\nVEHICLES_DEPOT_SECTION\n1 3\nDEPOT_SECTION\n2\n3\n"
    )
    day = stowroute.read(path)
    assert (day.travel.distance, day.vehicle_types[0].start) == (((0, 4, 3), (6, 0, 5), (1, 2, 0)), "2")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MDVRPTW", "PDPTW", "line 2: TYPE PDPTW is not supported"),
        ("MDVRPTW", "VRPB", "BACKHAUL_SECTION is missing"),
        ("PRIZE", "LINEHAUL", "line 36: LINEHAUL_SECTION and DEMAND_SECTION both"),
        ("PRIZE_SECTION\n1 0", "BACKHAUL_SECTION\n1 3", "the depot has a backhaul of 3, at node 1"),
        ("PRIZE", "MUTUALLY_EXCLUSIVE_GROUP", "MUTUALLY_EXCLUSIVE_GROUP_SECTION is not supported"),
        ("PRIZE", "PICKUP_AND_DELIVERY", "PICKUP_AND_DELIVERY_SECTION is not supported"),
        ("3 15", "3 15 4", "line 46: has 3 values, where 2 are expected"),
        ("3 15", "3 -15", "line 46: CAPACITY should be 0 or more"),
        ("3 15", "4 15", "line 46: vehicle 3 is expected here"),
        ("VEHICLES : 4", "VEHICLES : 5", "line 43: CAPACITY_SECTION has 4 rows, where VEHICLES is 5"),
        ("VEHICLES : 4", "COMMENT : 4", "line 43: CAPACITY_SECTION needs VEHICLES"),
        ("SERVICE_TIME", "CAPACITY", "line 43: CAPACITY is given twice"),
        ("3 2\n4 1\nVEHICLES_RELOAD", "3 5\n4 1\nVEHICLES_RELOAD", "line 61: node 5 is not in DEPOT_SECTION"),
        ("\n3\n", "\n3 1 2\n", "line 66: reloading at node 1 is not supported"),
        ("3 4 5 6", "3 4 5 7", "line 71: there is no node 7"),
        ("3 4 5 6", "3 4 6", "no vehicle may serve node 5"),
        ("1\n2\n-1", "1\n1\n-1", "DEPOT_SECTION: .* each once"),
        ("PRIZE_SECTION\n1 0\n2 0", "PRIZE_SECTION\n1 0\n2 3", "the depot has a prize of 3, at node 2"),
        ("VEHICLES_DEPOT_SECTION", "VEHICLES_MAX_DISTANCE_SECTION", "VEHICLES_DEPOT_SECTION is missing"),
    ],
)
def test_what_cannot_be_read_is_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(old, new)


def test_a_solution_names_vehicles_and_cuts_trips_at_the_depot(day, routes):
    text = "Route #1:\nRoute #2:\nRoute #3: 4\nRoute #4: 2 0 3\nCost: 66\nOptimal: True\n"
    assert routes(text, day) == [(("4",), LORRY, 3), (("2",), VANS, 4), (("3",), VANS, 4)]


def test_positions_in_a_solution_count_the_depots(day, routes):
    named = changed(day, customers=[c.model_copy(update={"id": f"C{c.id}"}) for c in day.customers])
    assert routes("Route #1: 2 0 5", named) == [(("C2",), VANS, 1), (("C5",), VANS, 1)]


def test_a_plain_list_takes_its_type_from_its_depot(day, routes):
    assert routes("0, 2, 0, 3\n1, 4, 1\n5", day) == [
        (("2",), VANS, 1),
        (("3",), VANS, 1),
        (("4",), LORRY, 2),
        (("5",), None, 3),
    ]


def test_a_depot_with_two_types_needs_the_type(day, routes):
    day = changed(day, vehicle_types=[*day.vehicle_types, {"id": "big van", "start": "0"}])
    with pytest.raises(InputError, match=r"line 1: starts at depot '0', as both .* begin the route with"):
        routes("0, 2", day)
    assert routes("big van, 0, 3", day) == [(("3",), "big van", 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #5: 2", "line 1: .*no vehicle 5"),
        ("Route #1: 2\nRoute #1: 3", "line 2: route 1 is already on line 1"),
        ("Route #1: 2 1 3", f"line 1: starts at depot '1', which its vehicle type '{VANS[:8]}"),
        ("0 2 1 3", "line 1: loads at the depots '0' and '1'"),
        ("0 2 1", "line 1: starts at depot '0' and ends at depot '1', which no vehicle type does"),
    ],
)
def test_routes_that_contradict_the_fleet(day, routes, text, message):
    with pytest.raises(InputError, match=message):
        routes(text, day)


def test_a_second_trip_needs_a_day_with_trips(routes):
    with pytest.raises(InputError, match=r"line 1: calls at a depot between two stops"):
        routes("Route #1: 1 0 2", stowroute.read(DATA / "tiny.vrp"))


@pytest.mark.parametrize(
    ("start", "job", "kind"),
    [
        ({"location": [20, 0]}, {}, LORRY),
        ({"location_index": 1}, {"location_index": 4}, LORRY),
        ({"location_index": 1}, {"location_index": 0}, None),
        ({"location": [7, "x"]}, {}, None),
    ],
)
def test_vroom_with_a_depot_a_break_and_no_end(day, routes, start, job, kind):
    steps = [{"type": "start"} | start, {"type": "break", "id": 2}, {"type": "job", "id": 4} | job]
    assert routes(json.dumps({"code": 0, "routes": [{"steps": steps}]}), day) == [(("4",), kind, None)]


def test_a_plan_gives_its_vehicles_and_each_has_one_type(day):
    trips = [
        {"vehicle_type": kind, "vehicle": 2, "stops": [{"customer": c}]} for kind, c in ((VANS, "2"), (LORRY, "4"))
    ]
    given = as_given(as_given(stowroute.Plan(status="feasible", cost=0, distance=0, vehicles=1, routes=trips)))
    assert [route.vehicle for route in given] == [2, 2]
    with pytest.raises(InputError, match="route 2: vehicle 2 is of type"):
        as_places(day, given)
    with pytest.raises(InputError, match="route 1: vehicle should be a whole number from 1"):
        as_places(day, [GivenRoute(("2",), vehicle=0)])


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("vehicle_types.0.max_trips", 2),
        ("vehicle_types.0.returns", False),
        ("vehicle_types.0.time_cost", 1),
        ("vehicle_types.0.breaks", [{"window": [10, 20], "duration": 5}]),
        ("customers.1.skip_cost", 0),
        ("traffic", [{"window": [10, 20], "speed_factor": 0.5}]),
    ],
)
def test_the_krebs_format_refuses_a_working_day(tmp_path, path, value):
    day = stowroute.read(DATA / "tiny-krebs.txt", overrides={path: value})
    plan = stowroute.Plan(status="feasible", cost=0, distance=0, vehicles=0, routes=())
    with pytest.raises(InputError, match=f"{path}: the plan format of Krebs et al. cannot hold"):
        stowroute.write(plan, tmp_path / "plan.txt", format="krebs", instance=day)
    assert not (tmp_path / "plan.txt").exists()


def damaged(text, rng):
    lines = [line.split() for line in text.split("\n")]
    for _ in range(rng.choice([1, 1, 2])):
        words = rng.choice([words for words in lines if words])
        words[rng.randrange(len(words))] = rng.choice(["", "x", "-1", "0", "1", "2", "1e99", "0.5", "nan", "9 9", ":"])
    if rng.random() < 0.2:
        del lines[(first := rng.randrange(len(lines))) : first + rng.choice([1, 5, 7, 99])]
    return "\n".join(map(" ".join, lines))


def test_damaged_files_never_give_a_traceback(day, tmp_path):
    rng, path, refused = random.Random(0), tmp_path / "damaged", 0
    solution = "Route #1: 2 0 3 0 5\nRoute #2:\nRoute #3: 1 4 1\nCost: 1"
    for text, reader in [(TEXT, stowroute.read), (solution, lambda path: stowroute.read_routes(path, day))] * 400:
        path.write_text(damaged(text, rng))
        try:
            reader(path)
        except InputError:
            refused += 1
    assert 400 < refused < 800


@pytest.mark.parametrize(
    ("folder", "rounding", "scales"),
    [
        ("MDVRPTW", "thousandths", [1000]),
        ("SDVRPTW", "thousandths", [1000]),
        ("MTVRPTWR", "dimacs", [10]),
        ("PCVRPTW", "dimacs", [10]),
        ("HFVRP", "none", [0.01, 1000]),
        ("ORTEC", "none", [1]),
    ],
)
def test_best_known_solutions_keep_the_rules_and_cost_what_they_say(data, folder, rounding, scales):
    step = {"thousandths": lambda d: round(d, 3), "dimacs": lambda d: math.floor(d * 10) / 10, "none": float}[rounding]
    solutions = sorted(data.glob(f"routing/{folder}/*.sol"))
    assert solutions
    for path in solutions:
        day = stowroute.read(path.with_suffix(".txt" if folder == "ORTEC" else ".vrp"))
        places, rows = day.places, {place.id: row for row, place in enumerate(day.places)}
        kinds, cost, used = {vehicle.id: vehicle for vehicle in day.vehicle_types}, 0, {}
        given = stowroute.read_routes(path, day)
        for number, route in enumerate(given):
            vehicle = kinds[route.vehicle_type or "vehicle"]
            stops = [places[rows[stop]] for stop in route.stops]
            assert sum(stop.weight for stop in stops) <= vehicle.max_weight
            assert all(stop.vehicle_types is None or vehicle.id in stop.vehicle_types for stop in stops)
            used.setdefault(vehicle.id, set()).add(route.vehicle or number)
            for a, b in pairwise([day.start_of(vehicle), *map(rows.get, route.stops), day.end_of(vehicle)]):
                straight = math.hypot(places[a].x - places[b].x, places[a].y - places[b].y)
                cost += vehicle.distance_cost * (day.travel.distance[a][b] if day.travel else step(straight))
        assert all(len(vehicles) <= kinds[name].count for name, vehicles in used.items())
        served = {stop for route in given for stop in route.stops}
        cost += sum(len(vehicles) * kinds[name].fixed_cost for name, vehicles in used.items())
        cost += sum(customer.skip_cost for customer in day.customers if customer.id not in served)
        stated = float(path.read_text().partition("Cost")[2].strip(": ").split()[0])
        assert any(cost * scale == pytest.approx(stated, rel=1e-6) for scale in scales), (path.name, cost)


@pytest.mark.parametrize(("kind", "deliveries", "rule"), [("VRPB", "DEMAND", "last"), ("VRPSPD", "LINEHAUL", "mixed")])
def test_backhauls_are_collections(tmp_path, kind, deliveries, rule):
    text = (DATA / "backhauls.vrp").read_text().replace("VRPB", kind).replace("DEMAND", deliveries)
    (path := tmp_path / "day").write_text(text)
    day = stowroute.read(path)
    assert [(c.weight, c.collect and c.collect.weight) for c in day.customers] == [(6, None), (None, 7), (2, 3)]
    assert day.rules.collections == rule
