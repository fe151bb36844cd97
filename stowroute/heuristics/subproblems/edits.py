"""Kernels for a route that is being changed stop by stop, apart from any plan. They know hard windows only."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.search.network import Network
from stowroute.jit.compiling import inlined
from stowroute.problem.problem import SLACK


class Edit(NamedTuple):
    places: np.ndarray  # from the depot and back
    leaves: np.ndarray  # along `places`: the earliest departure
    latest: np.ndarray  # along `places`: the latest start
    aboard: np.ndarray  # the sum of its stops' `demand`


def new_edit(network: Network, longest: int) -> Edit:
    length = longest + 2
    return Edit(np.zeros(length, np.int64), np.zeros(length), np.zeros(length), np.zeros(network.demand.shape[1]))


@inlined
def drive(network: Network, edit: Edit, length: int) -> float:
    """Fills `leaves` and `latest` for so many stops. Returns the distance: infinite if the route is late."""
    places, distance = edit.places, 0.0
    for position in range(1, length + 2):
        before, stop = places[position - 1], places[position]
        visit = network.visits[stop]
        start = max(edit.leaves[position - 1] + network.time[before, stop] * network.time_factor, visit.opens)
        distance += network.distance[before, stop] if start <= visit.closes + SLACK else np.inf
        edit.leaves[position] = start + visit.service
    edit.latest[length + 1] = network.visits[0].closes + SLACK
    for position in range(length, 0, -1):
        visit = network.visits[places[position]]
        onward = visit.service + network.time[places[position], places[position + 1]] * network.time_factor
        edit.latest[position] = min(visit.closes + SLACK, edit.latest[position + 1] - onward)
    return distance


@inlined
def detour_after(network: Network, edit: Edit, position: int, customer: int) -> float:
    before, after = edit.places[position], edit.places[position + 1]
    return network.distance_to[customer, before] + network.distance[customer, after] - network.distance[before, after]


@inlined
def has_time_after(network: Network, edit: Edit, position: int, customer: int) -> bool:
    """Whether every window is kept with the customer there. `drive` must have come first."""
    before, after, visit = edit.places[position], edit.places[position + 1], network.visits[customer]
    start = max(edit.leaves[position] + network.time_to[customer, before] * network.time_factor, visit.opens)
    arrival = start + visit.service + network.time[customer, after] * network.time_factor
    return start <= visit.closes + SLACK and arrival <= edit.latest[position + 1]
