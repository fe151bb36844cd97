import csv
import json
import random

import pytest

import stowroute
from tests.builders import DATA, DAY, changed

SAMPLES = sorted(DATA.glob("tiny*"))


def edited(tmp_path, name, old, new):
    text = (DATA / name).read_text()
    assert old in text
    (path := tmp_path / "no-suffix").write_text(text.replace(old, new))
    return path


def test_vrplib_and_solomon_say_the_same():
    instance = stowroute.read(DATA / "tiny.vrp")
    assert instance == stowroute.read(DATA / "tiny-solomon.txt")
    first = instance.customers[0]
    assert (first.id, first.x, first.weight, first.window, first.service) == ("1", 3, 6, (10, 20), 5)
    assert (instance.vehicle_types[0].count, instance.vehicle_types[0].max_weight) == (2, 10)


def test_an_explicit_matrix_with_its_depot_second(tmp_path):
    (path := tmp_path / "a.vrp").write_text(
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\n0 1 2 3\n0 4 5 6 0\nDEPOT_SECTION\n2\n-1\n"
    )
    assert stowroute.read(path).travel.distance == ((0, 3, 4), (1, 0, 2), (6, 5, 0))


def test_2l_rectangles_are_ready_pallets():
    instance = stowroute.read(DATA / "tiny-2l.txt")
    goods = instance.customers[1].goods
    assert [(line.product, line.count, line.ready) for line in goods] == [("30x3", 2, True), ("24x3", 1, True)]
    assert sum(line.weight for line in goods) == 29
    assert (instance.vehicle_types[0].length, instance.pallet_types[0].length, instance.unloading) == (
        40,
        7,
        "straight",
    )


def test_krebs_weight_is_the_demanded_mass():
    plan = stowroute.solve(stowroute.read(DATA / "tiny-krebs.txt"))  # 3 x 7.67 + 7 would overload the one vehicle
    assert (plan.status, plan.routes[0].weight) == ("optimal", 30)


def test_a_plan_in_the_krebs_format_reads_back(tmp_path):
    plan = stowroute.solve(instance := stowroute.read(DATA / "tiny-krebs.txt"))
    stowroute.write(plan, path := tmp_path / "plan.txt", format="krebs", instance=instance)
    back = stowroute.read_plan(path, instance)
    assert back.routes[0].boxes == plan.routes[0].boxes
    assert stowroute.check(instance, back) == []
    assert sorted(int(line.split()[1]) for line in path.read_text().split("\n") if line[:1].isdigit()) == [1, 2, 3, 4]


def test_a_krebs_plan_is_laid_out_as_the_published_ones(tmp_path):
    day = stowroute.read(DATA / "tiny-krebs.txt", overrides={"vehicle_types.0.count": 2, "name": "two\nword day"})
    plan = stowroute.load(day, [["1"], ["2"]]).plan
    stowroute.write(plan, path := tmp_path / "plan.txt", format="krebs", instance=day)
    head, *tours = path.read_text().split("-" * 115 + "\n")
    assert head.split()[:3] == ["Name:", "two_word_day", "Problem:"]
    assert [len(part) - len(part.rstrip("\n")) - 1 for part in (head, *tours)] == [1, 2, 2]  # blank lines after each


def test_a_lower_row_matrix():
    distance = stowroute.read(DATA / "lower-row.vrp").travel.distance
    assert distance == ((0, 1, 2, 4), (1, 0, 3, 5), (2, 3, 0, 6), (4, 5, 6, 0))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("tiny.vrp", "2 3 4\n3 1 1", "3 1 1\n2 3 4", "line 10: node 2 is expected"),
        ("tiny.vrp", "2 6", "2 6,5", "line 14: demand should be a number with a decimal point"),
        ("tiny.vrp", "3 0 50\n", "", "line 16: .* 2 rows, where DIMENSION is 3"),
        ("tiny.vrp", "VEHICLES", "DISTANCE", "line 4: DISTANCE 2 is not supported"),
        ("tiny.vrp", "EUC_2D", "GEO", "GEO is not supported"),
        ("lower-row.vrp", "EXPLICIT", "EUC_2D\nNODE_COORD_SECTION", "line 8: .*EXPLICIT, not EUC_2D"),
        ("tiny.vrp", "1\n-1", "1\n2\n-1", "DEPOT_SECTION"),
        ("tiny-solomon.txt", "3          4", "3.5        4", "line 11: .*whole numbers"),
        ("tiny-2l.txt", "24    3   30    3", "24    3", "line 15: 3 items need 6 sizes"),
        ("tiny-2l.txt", "    2 --- number of customers", "3 --- number of customers", "line 3: announces 3"),
        ("tiny-krebs.txt", "Bt1 3", "Bt1 2", "line 17: announces 3 items for customer 1"),
        ("tiny-krebs.txt", "2\tBt2 1", "2\tBt3 1", "unknown box type 'Bt3'"),
        ("tiny-krebs.txt", "CargoSpace_Width\t5\n", "", "CargoSpace_Width is missing"),
    ],
)
def test_faults_name_their_line(tmp_path, name, old, new, message):
    with pytest.raises(stowroute.InputError, match=message):
        stowroute.read(edited(tmp_path, name, old, new))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_damaged_file_never_gives_a_traceback(tmp_path, sample):
    rng, refused = random.Random(0), 0
    for _ in range(400):
        lines = [line.split() for line in sample.read_text().split("\n")]
        words = rng.choice([words for words in lines if words])
        words[rng.randrange(len(words))] = rng.choice(["", "x", "-1", "0", "1e99", "0.5", "nan", "9 9", ":"])
        (path := tmp_path / "damaged").write_text("\n".join(map(" ".join, lines[: rng.choice([None, None, 9, 12])])))
        try:
            stowroute.read(path)
        except stowroute.InputError:
            refused += 1
    assert refused > 200


def vroom(*routes):
    steps = [[{"type": "start"}, *({"type": "job"} | job for job in route), {"type": "end"}] for route in routes]
    return json.dumps({"code": 0, "unassigned": [], "routes": [{"vehicle": 1, "steps": own} for own in steps]})


@pytest.mark.parametrize(
    "text",
    [
        "C5 C3\nC2\n",
        "# Monday\ndepot, C5, C3, depot\n\nC2;;\n",
        '[["C5", "C3"], ["C2"]]',
        "Route #1: 5 3\nRoute #2: 2\nCost 12.5\n",
        vroom([{"id": 5}, {"id": 3}], [{"job": 2}]),
        vroom([{"id": 1, "description": "C5"}, {"id": 2, "description": "C3"}], [{"id": 3, "description": "C2"}]),
    ],
)
def test_routes_from_other_tools(tmp_path, text):
    (path := tmp_path / "routes").write_text(text)
    assert [route.stops for route in stowroute.read_routes(path, stowroute.read(DAY))] == [("C5", "C3"), ("C2",)]


def vroom_with_loads(start, *loads, kind="job", **totals):
    jobs = [{"type": kind, "id": number, "load": load} for number, load in enumerate(loads, 1)]
    steps = [{"type": "start", "load": start}, *jobs, {"type": "end", "load": loads[-1]}]
    return {"code": 0, "routes": [{"vehicle": 1, "steps": steps, **totals}]}


@pytest.mark.parametrize(
    ("output", "message"),
    [
        (vroom_with_loads([4], [0], [3]), r"routes.0.steps.2: job 2 is a pickup \(the load rises from \[0\] to \[3\]"),
        (vroom_with_loads([4, 0], [2, 1], [0, 1]), "routes.0.steps.1: job 1 is a pickup"),
        (vroom_with_loads(0, 2), "routes.0.steps.1: job 1 is a pickup"),
        (vroom_with_loads(None, None, kind="pickup"), "routes.0.steps.1: job 1 is a pickup"),
        (vroom_with_loads([4], [3], [1]), r"routes.0.steps: the route ends with a load of \[1\]"),
        (vroom_with_loads(None, None, pickup=[2]), r"routes.0.pickup: the route picks up \[2\]"),
        (vroom_with_loads(None, None) | {"summary": {"pickup": [2]}}, "summary.pickup: some job picks goods up"),
        (vroom_with_loads([4], ["0"]), "routes.0.steps.1.load: should be a list of numbers"),
    ],
)
def test_a_vroom_pickup_is_never_a_delivery(tmp_path, five, output, message):
    (path := tmp_path / "routes").write_text(json.dumps(output))
    with pytest.raises(stowroute.InputError, match=message):
        stowroute.read_routes(path, five)


def vroom_routes(tmp_path, *steps):
    """Each step is its type, its id and its location's index."""
    steps = [("start", None, 0), *steps, ("end", None, 0)]
    route = {"pickup": [9], "steps": [dict(zip(("type", "id", "location_index"), step, strict=True)) for step in steps]}
    (path := tmp_path / "routes").write_text(json.dumps({"code": 0, "routes": [route]}))
    return [route.stops for route in stowroute.read_routes(path, stowroute.read(DATA / "backhauls.vrp"))]


def test_a_vroom_pickup_is_a_customers_collection(tmp_path):
    (path := tmp_path / "routes").write_text(json.dumps(vroom_with_loads([6], [0], [7], pickup=[7])))
    assert stowroute.read_routes(path, stowroute.read(DATA / "backhauls.vrp"))[0].stops == ("1", "2")
    assert vroom_routes(tmp_path, ("job", 1, 1), ("job", 3, 3), ("job", 3, 3)) == [("1", "3")]


def test_a_vroom_shipment_begins_or_ends_at_the_depot(tmp_path):
    out, back = [("pickup", 1, 0), ("delivery", 1, 1)], [("pickup", 2, 2), ("delivery", 2, 0)]
    assert vroom_routes(tmp_path, *out, *back) == [("1", "2")]
    with pytest.raises(stowroute.InputError, match=r"steps.1: job 2 .* from one customer to another"):
        vroom_routes(tmp_path, ("pickup", 2, 2), ("delivery", 1, 1))


def test_the_krebs_format_drops_nothing(tmp_path):
    day = stowroute.read(DATA / "tiny-krebs.txt", overrides={"rules.loading_reach": 5})
    plan, path = stowroute.Plan(status="feasible", cost=0, distance=0, vehicles=0, routes=[]), tmp_path / "plan.txt"
    stowroute.write(plan, path, format="krebs", instance=day)
    assert "custom" in path.read_text()
    with pytest.raises(stowroute.InputError, match="not the loads that pack makes"):
        stowroute.write(plan.model_copy(update={"left": ()}), path, format="krebs", instance=day)
    day = stowroute.read(DATA / "tiny-krebs.txt", overrides={"customers.0.collect.weight": 5})
    with pytest.raises(stowroute.InputError, match=r"customers.0.collect: .* cannot hold"):
        stowroute.write(plan, path, format="krebs", instance=day)


def test_vroom_loads_that_never_rise_are_deliveries(tmp_path, five):
    output = vroom_with_loads([4, 2], [1, 2], [1, 2], [0, 0], pickup=[0, 0]) | {"summary": {"pickup": [0, 0]}}
    (path := tmp_path / "routes").write_text(json.dumps(output))
    assert stowroute.read_routes(path, five)[0].stops == ("1", "2", "3")


def test_numbers_that_are_ids_are_not_taken_for_positions(tmp_path, five):
    (path := tmp_path / "routes.sol").write_text("Route #1: 1 2\n")
    assert stowroute.read_routes(path, changed(five, customers=five.customers[::-1]))[0].stops == ("1", "2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3 9", "line 2: .*no customer '9'"),
        ('{"code": 2, "error": "bad"}', "VROOM reports"),
        ('{"a": 1}', "no routes"),
    ],
)
def test_bad_route_files(tmp_path, five, text, message):
    (path := tmp_path / "routes").write_text(text)
    with pytest.raises(stowroute.InputError, match=message):
        stowroute.read_routes(path, five)


def test_every_public_instance_reads(data):
    paths = [*data.glob("floor-2l/*"), *data.glob("vrptw/*.vrp"), *data.glob("boxes/*/*")]
    assert all(stowroute.read(path).customers for path in paths if not path.parent.name.endswith("-plans"))


def test_best_known_vrplib_solutions_cost_what_they_say(data):
    for path in data.glob("vrptw/*.sol"):
        instance = stowroute.read(path.with_suffix(".vrp"), overrides={"rounding": "dimacs"})
        plan = stowroute.load(instance, stowroute.read_routes(path, instance)).plan
        assert (plan.status, plan.cost) == ("feasible", pytest.approx(float(path.read_text().split()[-1])))


def test_published_box_plans_get_their_verdicts(data):
    rules = {
        "valid": None,
        "boxes missing for a one-customer tour": "boxes",
        "more vehicles than the file allows": "fleet",
    }
    for row in csv.DictReader((data / "reference/published-plans.csv").read_text().splitlines()):
        instance = stowroute.read(data / f"boxes/{row['set']}/{row['instance']}.txt")
        plan = stowroute.read_plan(data / f"boxes/published-plans/{row['instance']}_P1.txt", instance)
        expected = {rules[verdict] for verdict in row["verdict"].split("; ")} - {None}
        assert {violation.rule for violation in stowroute.check(instance, plan)} == expected, row["instance"]
