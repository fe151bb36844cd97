"""The schedule where the goods only just fit the fleet."""

import pytest

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.network import new_network
from stowroute.loaders.interface import Loaded
from stowroute.problem.budget import Budget
from tests.builders import by_weight, loader_of

PARAMS = SearchParams(tight_fill=0.99)


def settings(weight, routes):
    loader = loader_of(by_weight([(9, 0, weight)] * 4, [{"fixed_cost": 5}]))
    draft = Draft.of(loader, [Loaded(0, stops) for stops in routes])
    return Schedule(new_network(loader, False), loader, PARAMS, draft, Budget(), 10, 0).settings()


@pytest.mark.parametrize(
    ("weight", "draining"), [(4.9, PARAMS.draining), (5, PARAMS.tight_draining), (5.01, PARAMS.draining)]
)
def test_it_drains_harder_where_one_vehicle_less_would_only_just_do(weight, draining):
    assert settings(weight, [(1, 2), (3,), (4,)])["draining"] == draining


def test_it_is_hotter_on_such_a_fleet():
    tight, roomy = (settings(weight, [(1, 2), (3, 4)])["temperature"] for weight in (5, 4.9))
    assert tight == pytest.approx(PARAMS.tight_heat * roomy)
