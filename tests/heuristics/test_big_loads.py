"""The search's steps for loads that are too slow to anneal with: other orders, quotas, squeezing and sketching."""

import numpy as np
import pytest

import stowroute
from stowroute import Instance
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.parameters import SqueezeParams
from stowroute.heuristics.quotas import even_fills
from stowroute.heuristics.reordering import loaded_in_some_order
from stowroute.heuristics.squeezing import Squeezer, race
from stowroute.heuristics.start import load_alone
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.interface import Loaded
from stowroute.planning.assembly import assemble
from stowroute.problem.budget import Budget
from tests.builders import changed, loader_of, with_boxes


def cube_day(counts, height=50, **extra):
    """A hold takes 100 cubes."""
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": str(number), "x": 50 + number, "y": number % 3, "boxes": [{"type": "cube", "count": count}]}
            for number, count in enumerate(counts, 1)
        ],
        box_types=[{"id": "cube", "length": 10, "width": 10, "height": 10, "weight": 1}],
        vehicle_types=[{"id": "van", "length": 100, "width": 20, "height": height}],
        **extra,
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
    found = loaded_in_some_order(loader_of(day), Loaded(0, (1, 2)), 5, detour, np.random.default_rng(0), Budget())
    assert (found and found.stops) == stops


def test_a_quota_is_measured_near_what_a_hold_takes():
    loader = loader_of(cube_day([3, 4, 5, 6] * 10, height=59))  # 5 layers in a height of 5.9
    load_alone(loader, Budget())
    assert even_fills(loader, 0.7, np.random.default_rng(0), Budget()) == pytest.approx([50 / 59], abs=0.04)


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
