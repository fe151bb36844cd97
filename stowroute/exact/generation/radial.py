"""The radial bound (Haimovich and Rinnooy Kan, 1985), which is quick on a day of any size and holds for split orders.

A route costs at least the cheapest arc into each of its stops, and on top of that the cheapest round trip to any one
of them. So each customer can be charged its own arc, and its share of a full load times its round trip.
"""

from collections.abc import Iterable

import numpy as np

from stowroute.exact.generation.network import Network
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import EPSILON


def radial_bound(day: RelaxedDay, networks: Iterable[Network], budget: Budget) -> float | None:
    """None if the budget ends first."""
    shape = (len(day.measures) + 1, day.problem.size + 1)  # the last row is for no measure
    whole, arcs, shares = np.full((3, *shape), np.inf)
    for network in networks:
        if budget.spent:
            return None
        entering, round_trips = _split_costs(network)
        for row, measure in enumerate([*day.measures, None]):
            places, own = network.places[1:], np.where(round_trips < np.inf, 0, np.inf)
            if measure is not None and (limit := measure.limit(network.vehicle, network.room)) > 0:
                own = own + measure.ordered[places] / limit * np.minimum(round_trips, day.ceiling)
            for least, costs in ((whole, entering + own), (arcs, entering), (shares, own)):
                least[row, places] = np.minimum(least[row, places], costs)
        del network  # before the next is made, as each may take hundreds of megabytes
    # The parts of a split order may go on different types.
    charges = np.minimum(np.where(day.is_divisible, arcs + shares, whole), day.skip_costs)[:, day.customers]
    total = min(charges.sum(axis=1).max(), day.ceiling + day.paid_back)
    return float(total - day.paid_back - 8 * (len(day.customers) + 8) ** 2 * EPSILON * (total + day.ceiling))


def _split_costs(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """By customer: the cost of entering it with its crowding, and the least that a route through it costs on top."""
    entering = np.minimum(network.driving.min(axis=1), network.day.ceiling)
    entering[0] = 0
    round_trips = (_from_the_depot(network.driving.T, 0.0, entering) + _from_the_depot(network.driving, entering, 0.0))[
        1:
    ]
    # Crowding is charged in full only as far as every round trip can pay back what is free.
    free, prepaid = network.limits.free_crowding, network.limits.prepaid
    if prepaid * free > 0:
        prepaid = min(prepaid, round_trips.min() / free)
    return (entering + prepaid * network.nodes["crowding"])[1:], np.maximum(round_trips - prepaid * free, 0)


def _from_the_depot(arcs: np.ndarray, off_origin: np.ndarray | float, off_target: np.ndarray | float) -> np.ndarray:
    """Dijkstra's shortest paths, along arcs [from, to] that are cheaper by an amount for each of their ends."""
    off_origin = np.broadcast_to(off_origin, len(arcs))
    least, is_open = np.full(len(arcs), np.inf), np.ones(len(arcs), bool)
    least[0] = 0.0
    for _ in range(len(arcs)):
        node = int(np.where(is_open, least, np.inf).argmin())
        is_open[node] = False
        least = np.minimum(least, least[node] + np.maximum(arcs[node] - off_origin[node] - off_target, 0))
    return least
