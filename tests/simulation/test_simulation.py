import math

import pytest

import stowroute


@pytest.mark.parametrize(("kind", "cargo"), [("food", "pallets"), ("appliances", "boxes")])
def test_a_simulated_day_repeats_and_can_be_served(kind, cargo, command, tmp_path):
    assert command("generate", kind, "--customers", 25, "--seed", 4, "-o", tmp_path / "day.json")[0] == 0
    day = stowroute.read(tmp_path / "day.json")
    assert day == stowroute.generate(kind, 25, 4)
    assert day.customers != stowroute.generate(kind, 25, 5).customers
    assert (day.cargo, len(day.customers), day.name.startswith("simulated")) == (cargo, 25, True)
    assert stowroute.solve(day, iterations=20, workers=1).unserved == ()


@pytest.mark.parametrize("arguments", [("fish", 5), ("food", 0), ("food", 10**9), ("food", 2.5), ("food", 5, -1)])
def test_bad_arguments(arguments):
    with pytest.raises(stowroute.InputError, match="should be"):
        stowroute.generate(*arguments)


def test_a_working_day_repeats_and_uses_its_rules():
    day = stowroute.generate("working-day", 200, 4)
    assert day == stowroute.generate("working-day", 200, 4) != stowroute.generate("working-day", 200, 5)
    assert (day.cargo, len(day.depots), len(day.traffic), day.has_trips) == ("pallets", 2, 2, True)
    for name in ("windows", "needs", "depots", "release", "priority", "skip_cost"):
        assert 0 < sum(bool(getattr(customer, name)) for customer in day.customers) < 50, name
    assert all(vehicle.shift and (vehicle.breaks or vehicle.rest) for vehicle in day.vehicle_types)


@pytest.mark.parametrize("seed", range(3))
def test_a_lorry_from_either_depot_can_serve_anyone_on_a_working_day(seed):
    day = stowroute.generate("working-day", 1000, seed)
    slowest = day.speed * min(band.speed_factor for band in day.traffic)
    for lorry, depot in zip(day.vehicle_types, day.depots, strict=False):
        assert (lorry.count, lorry.start) == (None, depot.id)
        for customer in day.customers:
            drive = math.dist((depot.x, depot.y), (customer.x, customer.y)) / slowest
            opens, closes = customer.all_windows[-1]
            start = max(max(lorry.shift[0], customer.release or 0) + drive, opens)
            rest_of_duty = customer.service + lorry.rest.duration + drive
            assert start <= closes and start + rest_of_duty <= lorry.shift[1]
            assert drive <= lorry.rest.after_driving and drive + rest_of_duty <= lorry.max_duration
            assert set(customer.needs) <= set(lorry.features)
            assert sum(line.weight for line in customer.goods) <= lorry.max_weight


@pytest.mark.parametrize("kind", ["food", "appliances", "working-day"])
def test_collections_leave_the_deliveries_as_they_are(kind):
    plain, day = (stowroute.generate(kind, 100, 2, collections=wanted) for wanted in (False, True))
    assert day == stowroute.generate(kind, 100, 2, collections=True)
    assert tuple(customer.model_copy(update={"collect": None}) for customer in day.customers) == plain.customers
    collections = [customer.collect for customer in day.customers if customer.collect]
    assert 10 < len(collections) < 60 and any(collect.goods or collect.boxes for collect in collections)


def test_stacked_cages_fit_two_high():
    day = stowroute.generate("food", 5, stacked=True)
    assert day.customers == stowroute.generate("food", 5).customers
    assert [day.vehicle_types[0].height // kind.height for kind in day.pallet_types if kind.max_stack == 2] == [2, 2]
    with pytest.raises(stowroute.InputError, match="is for pallets"):
        stowroute.generate("appliances", 5, stacked=True)


@pytest.mark.long
def test_a_food_day_with_transfers_is_served():
    day = stowroute.generate("food", 20, 1, transfers=True, stacked=True)
    plan = stowroute.solve(day, method="lns", iterations=300, workers=1)
    sent = sum(len(stop.collected or ()) for route in plan.routes for stop in route.stops)
    assert sent == sum(bool(customer.receiver) for customer in day.customers) > 1
    with pytest.raises(stowroute.InputError, match="is for a day of food"):
        stowroute.generate("appliances", 5, transfers=True)
