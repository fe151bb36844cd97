"""Collections by weight and volume in `solve`, `load`, `replan` and `tradeoff`."""

import random

import pytest

import stowroute
from stowroute import InputError, Instance
from stowroute.simulation.networks import sparse_day
from tests.builders import CUSTOMER_RULES, DUTY_RULES, by_weight, changed, fields, with_working_day
from tests.collecting import collecting_day, load_cost
from tests.enumeration import best_plan
from tests.planning.working_days import as_loaded

LAST = {"collections": "last"}


def search(day, iterations=500, **options):
    return stowroute.solve(day, method="lns", iterations=iterations, **{"workers": 1} | options)


def orders(plan):
    return ["".join(stop.customer for stop in route.stops) for route in plan.routes]


def collects(weight, **more):
    return {"collect": {"weight": weight}, **more}


def there_and_back(collected, **load_cost):
    """The windows make the collection come first, and one van takes 10."""
    return by_weight([(1, 0, 0, collects(collected, window=[0, 1])), (2, 0, 4)], **load_cost)


@pytest.mark.parametrize(("collected", "rules", "vehicles"), [(6, {}, 1), (6.001, {}, 2), (1, LAST, 2)])
@pytest.mark.parametrize("vehicle", [{}, {"max_stops": 2}])
def test_a_collection_shares_a_route_only_within_the_rules(collected, rules, vehicles, vehicle):
    assert search(there_and_back(collected, vehicles=[vehicle], rules=rules), 50).vehicles == vehicles


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long(quick=6)
def test_the_search_finds_the_optimum_of_a_small_day(seed):
    day = collecting_day(seed, 6)
    plan = search(day, 3000)
    assert (len(plan.unserved), pytest.approx(plan.cost)) == best_plan(day, load_cost(day))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.long(quick=6)
def test_every_operator_keeps_the_rules_of_collections(seed):
    rng, day = random.Random(seed), fields(collecting_day(seed, 30))
    day["vehicle_types"][0] |= {"max_weight": 30, "max_volume": 20}
    if seed % 2:
        day = with_working_day(day, rng, ["trips", *rng.sample([*DUTY_RULES, *CUSTOMER_RULES], 3)], hour=10)
    day = Instance(**day)
    plan, customers = search(day, workers=1 + seed % 3), {customer.id: customer for customer in day.customers}
    kinds = {kind.id: kind for kind in day.vehicle_types}
    assert plan.routes and (seed % 2 or not plan.unserved)
    for route in plan.routes:
        assert load_cost(day)(kinds[route.vehicle_type], [customers[stop.customer] for stop in route.stops]) == 0


def test_what_is_collected_comes_off_between_trips():
    day = by_weight([(1, 0, 0, collects(10)), (1, 1, 0, collects(10))], [{"count": 1, "max_trips": 2}])
    plan = search(day, 50)
    assert (plan.vehicles, len(plan.routes), plan.unserved) == (1, 2, ())


def test_a_start_that_collects_too_early_is_mended():
    day = by_weight([(1, 0, 0, collects(1)), (2, 0, 1), (3, 0, 1)], rules=LAST)
    assert orders(search(day, 0, start=[["1", "2", "3"]]))[0].endswith("1")


@pytest.mark.parametrize("cargo", ["food", "appliances"])
@pytest.mark.long(quick=1)
def test_a_bare_weight_is_collected_beside_any_cargo(cargo):
    day = fields(stowroute.generate(cargo, 10))
    most = max(kind["max_weight"] for kind in day["vehicle_types"])
    for customer in day["customers"][:3]:
        customer["collect"] = {"weight": 0.6 * most}
    day["customers"][0] |= {"goods": [], "boxes": []}
    plan = search(Instance(**day), 100)
    assert not plan.unserved and plan.vehicles >= 3


def cages_in_lanes(lanes):
    """The windows make the collection from A come before the delivery to B."""
    cage = [{"product": "cage", "count": 1, "weight": 10, "ready": True}]
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": "A", "x": 1, "y": 0, "window": [0, 1], "collect": {"goods": cage}},
            {"id": "B", "x": 2, "y": 0, "goods": cage},
        ],
        pallet_types=[{"product": "cage", "length": 1, "width": 1, "tare": 2}],
        vehicle_types=[{"id": "van", "length": 2, "width": lanes}],
    )


@pytest.mark.parametrize(("lanes", "cost", "verdict"), [(2, 4, "loaded"), (1, 6, "impossible")])
def test_a_collected_pallet_shares_a_route_only_if_it_shuts_nothing_in(lanes, cost, verdict):
    day = cages_in_lanes(lanes)
    plan = stowroute.solve(day, method="exact", iterations=0, workers=1)
    assert (plan.status, plan.cost, search(day, 50).cost) == ("optimal", cost, cost)
    assert stowroute.load(day, [["A", "B"]]).routes[0].status == verdict


def test_collected_pallets_keep_their_places_in_load_and_replan():
    day = cages_in_lanes(2)
    plan = search(day, 50)
    assert plan.routes[0].stops[0].collected and plan.routes[0].weight == 12
    assert stowroute.load(day, plan).plan.routes == plan.routes
    assert stowroute.replan(day, plan, loaded=[1], iterations=10, workers=1).plan.routes == (as_loaded(*plan.routes),)
    with pytest.raises(InputError, match=r"route 1 is loaded, but it no longer suits the instance \(collect\)"):
        stowroute.replan(
            changed(day, customers=[dict(day.customers[0]) | {"collect": None}, day.customers[1]]), plan, loaded=[1]
        )


def test_collections_are_made_on_sparse_roads():
    day = fields(sparse_day(1, 20))
    for customer in day["customers"]:
        customer["collect"] = {"weight": customer["weight"]}
    assert not search(Instance(**day), 3000).unserved


def test_an_unserved_collection_has_its_reason():
    day = by_weight([(1, 0, 0, collects(11)), (1, 0, 0, collects(7)), (9, 0, 0, collects(6))], [{"count": 1}])
    too_heavy, no_room = (entry.reason for entry in search(day, 200).unserved)
    assert too_heavy == "cannot be served even alone: the collected weight is 1 over the limit of 10"
    assert no_room.startswith("no room in this plan for its collection, which weighs 6: it can be served alone")


def test_on_a_working_day_the_reason_names_the_rule_that_keeps_it_off_the_nearest_route():
    day = by_weight([(1, 0, 9, collects(9)), (2, 0, 0, collects(2))], [{"count": 1, "max_stops": 2}])
    assert "the collected weight is 1 over" in search(day, 50).unserved[0].reason


@pytest.mark.parametrize(
    ("collected", "rules", "status", "reason"),
    [
        (6, {}, "loaded", ""),
        (7, {}, "impossible", "after customer 1 the load's weight is 1 over the limit of 10"),
        (6 + 0.95e-6, {}, "not_found", "by so little"),
        (1, LAST, "impossible", "the delivery to customer 2 follows the collection from customer 1"),
    ],
)
def test_load_judges_the_order_that_is_given(collected, rules, status, reason):
    (verdict,) = stowroute.load(there_and_back(collected, rules=rules), [["1", "2"]]).routes
    assert verdict.status == status and reason in (verdict.reason or "")


def test_a_loaded_route_keeps_its_collections_while_they_fit():
    plan = search(there_and_back(1), 50)

    def replanned(collected, loaded):
        return orders(stowroute.replan(there_and_back(collected), plan, loaded=loaded, iterations=50, workers=1).plan)

    assert replanned(6, [1]) == orders(plan) == ["12"]
    assert sorted(replanned(7, [])) == ["1", "2"]
    with pytest.raises(InputError, match="route 1 is loaded, but it no longer suits"):
        replanned(7, [1])


def test_a_new_collection_goes_on_a_route_that_is_not_loaded():
    day = by_weight([(1, 0, 9), (-1, 0, 9)])
    plan = search(day, 50)
    later = changed(day, customers=[*day.customers, {"id": "3", "x": 0, "y": 1, **collects(10)}])
    first, second = orders(plan)
    assert orders(stowroute.replan(later, plan, loaded=[1], iterations=50, workers=1).plan) == [first, f"{second}3"]


def test_the_weight_gap_that_is_traded_is_that_of_the_deliveries():
    day = by_weight([(5, 0, 5), (5, 1, 5, collects(9)), (-5, 0, 1), (-5, 1, 1, collects(2))])
    points = stowroute.tradeoff(day, vary="weight_gap", prices=[0, 100], iterations=300, workers=1)
    assert points[0].plan.weight_gap > points[-1].plan.weight_gap == 0
