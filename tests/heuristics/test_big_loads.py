"""The search's steps for loads that are too slow to anneal with: other orders, quotas, squeezing and sketching."""

import numpy as np
import pytest

import stowroute
from stowroute import Instance
from stowroute.heuristics import squeezing
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.parameters import SketchParams, SqueezeParams
from stowroute.heuristics.quotas import even_fills, measured_sizes
from stowroute.heuristics.reordering import Reordering, shortened
from stowroute.heuristics.sketch import Sketcher, lighter
from stowroute.heuristics.squeezing import Squeezer, race, squeezed
from stowroute.heuristics.start import load_alone
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.boxes.blocks.parameters import GREEDY, VARIED_TRIES
from stowroute.loaders.interface import NO_LOAD, Loaded
from stowroute.planning.assembly import assemble
from stowroute.problem.budget import Budget
from tests.builders import changed, loader_of, with_boxes


def cube_day(counts, height=50, **load_cost):
    """A hold takes 100 cubes."""
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": str(number), "x": 50 + number, "y": number % 3, "boxes": [{"type": "cube", "count": count}]}
            for number, count in enumerate(counts, 1)
        ],
        box_types=[{"id": "cube", "length": 10, "width": 10, "height": 10, "weight": 1}],
        vehicle_types=[{"id": "van", "length": 100, "width": 20, "height": height}],
        **load_cost,
    )


@pytest.mark.parametrize(("detour", "stops"), [(0.09, None), (0.11, (2, 1))])
def test_another_order_is_taken_only_within_the_detour(detour, stops):
    day = with_boxes((10, 10, 20), [[(10, 10, 10)], [(10, 10, 10, {"fragile": True})]])
    day = changed(
        day,
        customers=[dict(customer) | {"window": None} for customer in day.customers],
        vehicle_types=[dict(day.vehicle_types[0]) | {"fixed_cost": 0}],
        travel={"distance": [[0, 10, 13], [10, 0, 10], [10, 10, 0]]},
    )
    found = Reordering(loader_of(day), (Loaded(0, (1, 2)),), 0, detour, np.random.default_rng(0)).advance(5, Budget())
    assert (found and found.stops) == stops


def test_a_quota_is_measured_near_what_a_hold_takes():
    loader = loader_of(cube_day([3, 4, 5, 6] * 10, height=59))  # 5 layers in a height of 5.9
    load_alone(loader, Budget())
    assert even_fills(loader, loader.bulk, 0.7, np.random.default_rng(0), Budget()) == pytest.approx(
        [50 / 59], abs=0.04
    )


def test_a_needless_detour_is_taken_back():
    loader = loader_of(cube_day([10] * 6))
    (found,) = shortened(loader, (Loaded(0, (4, 1, 6, 2, 5, 3)),), 0, 50, np.random.default_rng(0), Budget())
    assert loader.cost(found) <= loader.cost(Loaded(0, (1, 2, 3, 4, 5, 6)))
    assert len(loader.load(found).boxes) == 60


def test_a_climb_that_is_taken_up_again_repeats_no_try(monkeypatch):
    loader, asked = loader_of(cube_day([40, 35, 30], height=59)), []  # there is volume for them, but no room
    attempt = loader.attempt
    monkeypatch.setattr(loader, "attempt", lambda *arguments: asked.append(arguments) or attempt(*arguments))
    reordering = Reordering(loader, (Loaded(0, (1, 2, 3)),), 0, 0.5, np.random.default_rng(0))
    assert not any(reordering.advance(5, Budget()) for _ in range(4))
    assert len(set(asked)) == len(asked) > 15


def test_varied_tries_give_different_loads_that_are_valid_and_can_be_made_again():
    day = stowroute.generate("appliances", 8, seed=1)
    day = changed(day, customers=[{"id": c.id, "x": c.x, "y": c.y, "boxes": c.boxes} for c in day.customers])
    loader, stops = loader_of(day), tuple(range(1, 9))
    vehicle = int(loader.space.limits.argmax())
    assert loader.is_slow(stops)
    loads = set()
    for try_number in VARIED_TRIES[::40]:
        assert loader.attempt(vehicle, stops, try_number + GREEDY)[0] < NO_LOAD
        route = Loaded(vehicle, stops, 0, try_number)
        assert loader.load(route) == loader.fork().load(route)
        loads.add(str(loader.load(route)))
        plan = assemble(loader, [route], {})
        assert stowroute.check(day, plan) == []
    assert len(loads) > 1


def test_an_order_that_wastes_room_is_measured_as_larger():
    """Nothing fits over a tall box."""
    cubes = cube_day([8] * 30)
    tall = [dict(customer) | {"boxes": [{"type": "tall", "count": 2}]} for customer in cubes.customers[:10]]
    kinds = [*cubes.box_types, {"id": "tall", "length": 10, "width": 10, "height": 41, "weight": 1}]
    loader = loader_of(changed(cubes, customers=[*tall, *cubes.customers[10:]], box_types=kinds))
    load_alone(loader, Budget())
    sizes = measured_sizes(loader, 0, 1.0, 500, np.random.default_rng(0), Budget())
    shares = sizes[1:] / loader.bulk[1:]
    assert shares[:10].mean() > 1.03 * shares[10:].mean()
    assert sizes.sum() == pytest.approx(loader.bulk.sum())


@pytest.mark.parametrize("refused", [False, True])
def test_a_route_is_lightened_only_to_an_order_that_is_allowed(refused, monkeypatch):
    loader, route = loader_of(cube_day([40, 2, 30])), Loaded(0, (1, 2, 3))
    monkeypatch.setattr(loader.problem, "collects", True)
    monkeypatch.setattr(loader.problem, "misordered", lambda *_: "a leg is overloaded" if refused else None)
    assert lighter(loader, (route,), 0)[0].stops == ((1, 2, 3) if refused else (1, 3))


def test_a_misordered_route_is_not_loaded(monkeypatch):
    loader = loader_of(cube_day([40, 30]))
    monkeypatch.setattr(loader.problem, "collects", True)
    monkeypatch.setattr(loader.problem, "misordered", lambda *_: "a leg is overloaded")
    assert Reordering(loader, (Loaded(0, (1, 2)),), 0, 0.5, np.random.default_rng(0)).advance(5, Budget()) is None


def test_sketches_that_do_not_load_are_made_again_until_everyone_is_aboard():
    day = cube_day([11, 13, 17, 19] * 20, height=59)
    loader, budget = loader_of(day), Budget(repeatable=True)
    load_alone(loader, budget)
    search = Search(loader, 0, budget, Tuning())
    start = Draft.of(loader, (Loaded(0, tuple(range(first, first + 4))) for first in range(1, 80, 4)))
    search.begin(start, budget)
    too_bold = SketchParams(caution=-0.06, peeling_step=0.97, most_routes=3, most_orders=1, whole_share=1.0)
    (best,) = Sketcher(search.workers, too_bold, np.random.default_rng(0)).improving(start, budget, 300)
    plan = assemble(loader, best.routes, {})
    assert (best.absent, stowroute.check(day, plan)) == ((), [])
    assert plan.vehicles <= 14  # the cubes fill 12


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_sketching_past_the_deadline_leaves_the_search_sound():
    loader = loader_of(cube_day([40, 30]))
    load_alone(loader, Budget())
    search, singles = Search(loader, 0, Budget(), Tuning()), Draft.of(loader, loader.alone.values())
    sketcher = Sketcher(search.workers, SketchParams(), search.random)
    assert list(sketcher.improving(singles, Budget().within(-1), None)) == []
    assert np.isfinite(sketcher.quotas).all()
    assert search.workers[0].memory.sizing.rooms == pytest.approx(loader.space.limits)


def test_a_day_of_small_loads_sets_up_no_squeezing(monkeypatch):
    loader = loader_of(cube_day([3, 4]))
    load_alone(loader, Budget())
    search, singles = Search(loader, 0, Budget(), Tuning()), Draft.of(loader, loader.alone.values())
    monkeypatch.delattr(squeezing, "Squeezer")
    assert list(squeezed(search.workers, SqueezeParams(), singles, search.random, Budget(), None)) == []


@pytest.mark.parametrize(("counts", "vehicles"), [([50, 45, 35, 30, 20, 10], 2), ([65, 65, 60], 3)])
@pytest.mark.parametrize("fewest", [True, False])
def test_vehicles_are_squeezed_out_as_far_as_the_orders_allow(counts, vehicles, fewest):
    day = cube_day(counts, costs={"fewest_vehicles": fewest})
    loader = loader_of(day)
    load_alone(loader, Budget())
    search = Search(loader, 0, Budget(repeatable=True), Tuning())
    search.begin(best := Draft.of(loader, loader.alone.values()), Budget())
    squeezer = Squeezer(search.workers[0], SqueezeParams(), 0)
    while fewer := race([squeezer], best, Budget(repeatable=True), 30):
        (best,) = fewer
    plan = assemble(loader, best.routes, {})
    assert (plan.vehicles, stowroute.check(day, plan)) == (vehicles, [])


@pytest.mark.long
def test_a_sketched_day_is_valid_and_repeatable():
    day = stowroute.generate("appliances", 120, seed=3)
    first, plan, again = (stowroute.solve(day, iterations=n, time_limit=600, workers=2) for n in (0, 1500, 1500))
    assert plan == again
    assert plan.cost < 0.95 * first.cost
