"""`pack`: which vehicles it takes, what it leaves, and what it may claim."""

import itertools
import random
from collections import Counter

import pytest

import stowroute
from stowroute import InputError, Instance, Interrupted, Left
from stowroute.packing.bounds import least_fleet
from stowroute.packing.consignment import Consignment
from stowroute.packing.filling import Filler
from stowroute.problem.budget import Budget
from tests import builders

CARGOES = pytest.mark.parametrize("cargo", ["boxes", "pallets"])


def row_day(cargo, orders, vehicles, **load_cost):
    """Pieces of one unit's width stand in one row. An order is (length, count), with perhaps more fields."""
    customers, lengths = [], sorted({order[0] for order in orders})
    for name, (length, count, *more) in zip("ABCDEFGH", orders, strict=False):
        goods = {"goods": [{"product": str(length), "count": count, "weight": count, "ready": True}]}
        boxes = {"boxes": [{"type": str(length), "count": count}]}
        customers.append({"id": name} | (boxes if cargo == "boxes" else goods) | (more[0] if more else {}))
    kinds = {
        "box_types": [{"id": n, "length": n, "width": 1, "height": 1, "weight": 1, "rotate": "fixed"} for n in lengths],
        "pallet_types": [{"product": n, "length": n, "width": 1} for n in lengths],
    }
    table = "box_types" if cargo == "boxes" else "pallet_types"
    fleet = [{"id": f"v{number}", "width": 1, "height": 1} | own for number, own in enumerate(vehicles)]
    return Instance(customers=customers, vehicle_types=fleet, **{table: kinds[table]}, **load_cost)


def packed(day, seconds=20):
    """Most of these days end at their bound, long before the limit."""
    return stowroute.pack(day, seconds, workers=1)


def types(plan):
    return Counter(route.vehicle_type for route in plan.routes)


def stops(plan):
    return sorted("".join(stop.customer for stop in route.stops) for route in plan.routes)


@CARGOES
def test_the_cheapest_vehicles_and_then_the_fewest(cargo):
    fleet = [{"length": 10, "fixed_cost": 9}, {"length": 4, "fixed_cost": 4}, {"length": 2, "fixed_cost": 2}]
    plan = packed(row_day(cargo, [(1, 15), (1, 9)], fleet))
    assert (plan.status, plan.cost, plan.bound, types(plan)) == ("optimal", 22, 22, {"v0": 2, "v1": 1})
    assert (plan.left, plan.unserved, plan.distance, plan.routes[0].departure) == ((), (), 0, None)


@CARGOES
def test_fewest_vehicles_come_first_if_asked_for(cargo):
    fleet = [{"length": 10, "fixed_cost": 9}, {"length": 5, "fixed_cost": 1}]
    assert types(packed(row_day(cargo, [(1, 10)], fleet))) == {"v1": 2}
    assert types(packed(row_day(cargo, [(1, 10)], fleet, costs={"fewest_vehicles": True}))) == {"v0": 1}


@CARGOES
def test_patterns_beat_filling_one_vehicle_after_another(cargo):
    """The full load 4 + 3 + 3 is the one to repeat; 5 + 5 and 4 + 4 + 2 would strand the others."""
    plan = packed(row_day(cargo, [(5, 12), (4, 12), (3, 36), (2, 12)], [{"length": 10}]))
    assert (plan.status, plan.vehicles) == ("optimal", 24)


@CARGOES
def test_optimal_needs_a_proof(cargo):
    """By their volume three would fit two vehicles, and a short piece hides that they cannot."""
    plan = packed(row_day(cargo, [(6, 3), (1, 1)], [{"length": 10, "fixed_cost": 1}]), 0.3)
    assert (plan.status, plan.cost, plan.bound) == ("feasible", 3, 2)


@CARGOES
def test_a_small_fleet_takes_the_most_volume(cargo):
    plan = packed(row_day(cargo, [(6, 1), (5, 2)], [{"length": 10, "count": 1}]), 0.3)
    why = "every vehicle that may carry it is in use (1 v0), and no room was found for it"
    left = Left(customer="A", count=1, reason=why, **({"type": "6"} if cargo == "boxes" else {"line": 0}))
    assert (plan.status, plan.left, plan.bound) == ("incomplete", (left,), None)


@CARGOES
def test_priority_outweighs_volume(cargo):
    orders = [(5, 2), (6, 1, {"priority": 2}), (3, 3, {"priority": 1}), (1, 5, {"priority": 9, "skip_cost": 1})]
    plan = packed(row_day(cargo, orders, [{"length": 10, "count": 1}]), 1)
    assert {left.customer: left.count for left in plan.left} == {"A": 2, "C": 2, "D": 4}


@CARGOES
def test_bans_are_kept(cargo):
    orders = [(1, 2), (1, 2, {"apart_from": ["A"], "vehicle_types": ["v0"]}), (1, 4, {"needs": ["lift"]})]
    fleet = [{"length": 6, "fixed_cost": 1}, {"length": 6, "fixed_cost": 2, "count": 1, "features": ["lift"]}]
    plan = packed(row_day(cargo, orders, fleet))
    assert (plan.status, plan.cost, stops(plan)) == ("optimal", 3, ["AC", "B"])
    assert stops(packed(row_day(cargo, [(1, 1), (1, 1)], [{"length": 6, "max_stops": 1}]), 0.2)) == ["A", "B"]


@CARGOES
def test_what_fits_no_vehicle_is_left_and_the_rest_is_loaded(cargo):
    plan = packed(row_day(cargo, [(11, 2), (2, 5), (1, 0)], [{"length": 10}]))
    assert (plan.status, stops(plan), [left.count for left in plan.left]) == ("incomplete", ["B"], [2])
    assert packed(row_day(cargo, [(1, 0)], [{"length": 10}])).status == "optimal"
    assert packed(row_day(cargo, [(1, 3)], [{"length": 10, "count": 0}])).left[0].count == 3


def test_kits_travel_whole_and_are_left_whole():
    kit = {"boxes": [{"type": "3", "count": 5, "kit": "bed"}, {"type": "1", "count": 5, "kit": "bed"}]}
    plan = packed(row_day("boxes", [(3, 0, kit), (1, 0)], [{"length": 11, "count": 2}]), 0.3)
    assert [Counter(box.type for box in route.boxes) for route in plan.routes] == [{"3": 2, "1": 2}] * 2
    assert [(left.type, left.count) for left in plan.left] == [("3", 1), ("1", 1)]


def test_the_weight_of_a_whole_order_is_shared_among_its_boxes():
    plan = packed(row_day("boxes", [(1, 8, {"weight": 80})], [{"length": 10, "max_weight": 45}]))
    assert (plan.status, [route.weight for route in plan.routes]) == ("optimal", [40, 40])


def test_a_mixed_order_is_weighed_against_a_vehicle():
    def plan(price):
        goods = [{"product": "p", "count": 1, "volume": 5, "weight": 1}]
        day = Instance(
            customers=[{"id": name, "goods": goods} for name in "AB"],
            pallet_types=[{"product": "p", "length": 1, "width": 1, "max_volume": 10}],
            vehicle_types=[{"id": "van", "length": 1, "width": 1, "fixed_cost": 10}],
            costs={"mixed_order": price},
        )
        return packed(day, 1)

    assert (plan(1).cost, plan(50).cost) == (11, 20)


def test_equal_loads_are_worked_out_once(monkeypatch):
    fills, fill = [], Filler.fill
    monkeypatch.setattr(Filler, "fill", lambda *arguments: fills.append(1) or fill(*arguments))
    plan = packed(row_day("boxes", [(1, 2000)], [{"length": 10}]))
    assert (plan.status, plan.vehicles, len(fills) < 5) == ("optimal", 200, True)


@pytest.mark.parametrize(
    ("day", "fault"),
    [
        (builders.by_weight([(0, 0, 1)]), "needs box_types or pallet_types"),
        (row_day("boxes", [(1, 0, {"weight": 5})], [{"length": 9}]), r"customers.0.weight \(id 'A'\): has no boxes"),
        (row_day("pallets", [(1, 1, {"collect": {"weight": 5}})], [{"length": 9}]), "customers.0.collect .*use solve"),
    ],
)
def test_what_cannot_be_packed_is_refused(day, fault):
    with pytest.raises(InputError, match=fault):
        stowroute.pack(day)


def test_ctrl_c_gives_the_best_so_far():
    def interrupt(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    day = stowroute.generate("food", 30)
    with pytest.raises(Interrupted) as stop:
        stowroute.pack(day, 600, workers=1, on_progress=interrupt)
    assert (stop.value.plan.left, stowroute.check(day, stop.value.plan)) == ((), [])


def test_the_command_packs_checks_and_reports(command, tmp_path):
    day, plan, page = builders.DATA / "containers.txt", tmp_path / "plan.json", tmp_path / "plan.html"
    chosen = ("--problem", 2, "--set", "vehicle_types.0.count=1", "--set", "customers.0.boxes.0.count=900")
    assert command("pack", day, *chosen, "--time-limit", 0.2, "-o", plan, "--report", page)[0] == 1
    assert (stowroute.read(plan).status, page.exists()) == ("incomplete", True)
    assert command("check", day, plan, *chosen)[0] == 0
    assert command("report", day, plan, *chosen, "-o", page)[0] == 1
    assert command("pack", day, *chosen, "--set", "vehicle_types.0.count=null", "--time-limit", 0.2)[0] == 0
    status, _, errors = command("pack", day)
    assert (status, "--problem" in errors) == (2, True)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_never_above_the_best_packing(seed):
    rng = random.Random(seed)
    lengths = [rng.randint(2, 7) for _ in range(5)]
    fleet = [{"length": rng.randint(7, 12), "fixed_cost": rng.choice([0, 0.1, 2.5, 7])} for _ in range(2)]

    def best_of(groups):
        loads = [sum(itertools.compress(lengths, (g == group for g in groups))) for group in set(groups)]
        costs = [min((v["fixed_cost"] for v in fleet if v["length"] >= load), default=1e9) for load in loads]
        return round(sum(costs), 9), len(loads)

    day = row_day(rng.choice(["boxes", "pallets"]), [(length, 1) for length in lengths], fleet)
    bound = least_fleet(Consignment(day), Budget())
    assert (round(bound.cost, 9), bound.vehicles) <= min(map(best_of, itertools.product(range(5), repeat=5)))


def ruled_day(seed):
    rng = random.Random(seed)
    if seed % 3:
        day = builders.ruled_box_day(seed, many=seed % 3 == 2)
    else:
        day = builders.random_pallet_day(seed, rng.choice(["adapted", "straight", "none"]), 8)
        day = builders.with_weight_rules(day, rng, 600) if seed % 2 else day
    day = builders.fields(builders.with_every_feature(day, seed))
    for customer in (customer for customer in day["customers"] if not any(line["count"] for line in customer["boxes"])):
        customer.pop("weight", None)  # which pack could not place
    builders.with_working_day(day, rng, rng.sample(builders.DUTY_RULES + builders.CUSTOMER_RULES + ("trips",), 4))
    if rng.random() < 0.4:  # few lots on many vehicles, for the patterns
        day["customers"] = [customer | {"apart_from": []} for customer in day["customers"][:3]]
        for line in (line for customer in day["customers"] for line in customer["boxes"]):
            line["count"] *= 6
    for kind in day["pallet_types"]:
        kind["max_stack"] = rng.choice([1, 1, 2])
    for kind in day["box_types"]:
        kind |= {"max_top_load": rng.choice([0, 5])} if rng.random() < 0.2 else {}
    if day["box_types"] and rng.random() < 0.3:
        hold = day["vehicle_types"][0]
        day["rules"] |= {"lift": {"weight": 5, "height": hold["height"] / 3}, "loading_reach": hold["length"] / 3}
    day["vehicle_types"][0]["count"] = rng.choice([None, None, 0, 1])
    return Instance(**day)


@pytest.mark.long(quick=3)
@pytest.mark.parametrize("seed", range(60))
def test_plans_pass_the_validator_under_any_rules(seed):
    day = ruled_day(seed)
    plan = stowroute.pack(day, 0.4, seed=seed, workers=1 + seed % 2)
    assert stowroute.check(day, plan) == []
    assert (plan.status == "incomplete") == bool(plan.left)
