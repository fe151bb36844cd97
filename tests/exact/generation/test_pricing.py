"""Pricing and listing against every route of small random graphs."""

from itertools import pairwise, permutations
from types import SimpleNamespace

import numpy as np
import pytest

from stowroute.exact.generation.graph import Graph, Limits, Node
from stowroute.exact.generation.parameters import GenerationParams
from stowroute.exact.generation.pricing import Pricer
from stowroute.exact.generation.q_routes import path_table, through_routes
from stowroute.jit.records import new_table
from stowroute.problem.budget import Budget

SIZE = 7  # with the depot


def random_graph(seed):
    rng, nodes = np.random.default_rng(seed), new_table(Node, SIZE)
    for name, most in (("load", 5), ("other_load", 5), ("crowding", 4), ("opens", 15), ("service", 3)):
        nodes[name][1:] = rng.uniform(0, most, SIZE - 1)
    nodes["units"][1:] = np.maximum(nodes["load"][1:], 1)
    nodes["closes"][:] = nodes["opens"] + rng.choice([8, 40], SIZE)
    nodes["closes"][0], nodes["due"][:] = 45, nodes["opens"] + 4
    nodes["late_cost"][1:] = rng.choice([0, 0.5]) * rng.integers(0, 2, SIZE - 1)
    driving, travel = rng.uniform(0, 8, (2, SIZE, SIZE))
    driving[(rng.random(driving.shape) < 0.1) | np.eye(SIZE, dtype=bool)] = np.inf
    limits = Limits(
        12, 10.0, rng.choice([9, np.inf]), rng.choice([22, np.inf]), 5.0, float(rng.integers(2)), int(seed % 3 == 0)
    )
    return Graph(driving - rng.uniform(0, 9, (SIZE, 1)), driving, travel, nodes, limits)


def along(matrix, stops):
    return sum(matrix[to, origin] for origin, to in pairwise((0, *stops, 0)))


def reduced_cost(graph, stops):
    """Infinite if the route breaks a limit."""
    nodes, limits, own = graph.nodes, graph.limits, graph.nodes[list(stops)]
    cost, now = along(graph.reduced, stops) + limits.unpaid(own["crowding"].sum()), 0.0
    for origin, to in pairwise((0, *stops, 0)):
        now = max(now + graph.travel[to, origin], nodes["opens"][to])
        cost += np.inf if now > nodes["closes"][to] else nodes["late_cost"][to] * max(now - nodes["due"][to], 0)
        now += nodes["service"][to]
    is_carried = all(own[name].sum() <= getattr(limits, name) for name in ("units", "load", "other_load"))
    return cost if is_carried and along(graph.travel, stops) + own["service"].sum() <= limits.busy else np.inf


def every_route(graph):
    routes = (stops for length in range(1, SIZE) for stops in permutations(range(1, SIZE), length))
    light = (stops for stops in routes if graph.nodes["units"][list(stops)].sum() <= graph.limits.units)
    return {stops: cost for stops in light if (cost := reduced_cost(graph, stops)) < np.inf}


def pricer_for(graph, remembered):
    neighbours = np.array([[(node + step) % SIZE for step in range(remembered)] for node in range(SIZE)])
    bits = np.full((SIZE, SIZE), -1, np.int8)
    np.put_along_axis(bits, neighbours, np.arange(remembered, dtype=np.int8), axis=1)
    day = SimpleNamespace(params=GenerationParams(most_labels=50_000, most_listed=50_000))
    return Pricer(SimpleNamespace(neighbours=neighbours, bits=bits, day=day), graph, Budget())


def as_tuples(stops):
    return [tuple(filter(None, row)) for row in stops.tolist()]


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.long(quick=8)
def test_no_route_is_below_the_shortfall_and_a_full_memory_finds_the_cheapest(seed):
    graph = random_graph(seed)
    routes = every_route(graph)
    least = min([0, *routes.values()])
    per_unit = min([0, *(cost / graph.nodes["units"][list(stops)].sum() for stops, cost in routes.items())])
    for remembered in (1, 3, SIZE):
        pricer = pricer_for(graph, remembered)
        by_q_routes, found = pricer.shortfall, pricer.exactly()
        for shortfall in (by_q_routes, pricer.shortfall):
            assert -shortfall.per_route <= least + 1e-9
            assert -shortfall.per_unit <= per_unit + 1e-9
        stops = as_tuples(found.stops(np.arange(len(found.numbers))))
        assert [reduced_cost(graph, own) for own in stops] == pytest.approx(found.reduced.tolist())
    assert -pricer.shortfall.per_route == pytest.approx(least)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.long(quick=8)
def test_the_listing_has_each_set_with_a_route_below_the_threshold(seed):
    graph, threshold = random_graph(seed), seed % 7 - 2
    graph.nodes["late_cost"][:] = 0  # a day with soft windows is never listed
    found, listed = pricer_for(graph, 3).listing(threshold), {}
    for stops in as_tuples(found.stops(np.arange(len(found.numbers)))):
        listed[frozenset(stops)] = min(listed.get(frozenset(stops), np.inf), along(graph.driving, stops))
    wanted = [stops for stops, cost in every_route(graph).items() if cost < threshold]
    assert set(listed) == set(map(frozenset, wanted))
    assert all(listed[frozenset(stops)] <= along(graph.driving, stops) + 1e-9 for stops in wanted)


@pytest.mark.parametrize("seed", range(10))
def test_the_route_through_a_node_has_its_rate_and_no_real_route_is_below_it(seed):
    graph = random_graph(seed)
    through = through_routes(*(path_table(graph, Budget(), backwards) for backwards in (False, True)))

    def rate(stops):
        return along(graph.reduced, stops) / graph.nodes["units"][list(stops)].sum()

    for node, stops in enumerate(as_tuples(through.stops)):
        if stops:
            assert node in stops
            assert rate(stops) == pytest.approx(through.rates[node])
            assert all(one != other for one, other in zip(stops, stops[2:], strict=False))
    for stops in every_route(graph):
        assert through.rates[list(stops)].max() <= rate(stops) + 1e-9
