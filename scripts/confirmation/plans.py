"""Every plan up to a given length that keeps the payload, the hold's volume and the size of the fleet."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np
from ortools.linear_solver import pywraplp

from confirmation.day import Day, Route

MOST_CUSTOMERS = 62  # a set is the bits of one integer
MOST_SETS = 500_000
NOISE = 1e-6  # of sums in floating point; it only ever lets more through

Group = tuple[int, ...]  # the customers of one vehicle, in rising order


def shortest_tours(day: Day) -> dict[Group, float]:
    """Each set of customers whose weight and volume fit one vehicle, with its shortest tour (Held and Karp)."""
    if len(day.customers) > MOST_CUSTOMERS:
        raise SystemExit(f"the day has more than {MOST_CUSTOMERS} customers")
    volumes, room = [day.volume(place) for place in range(len(day.points))], math.prod(day.hold)
    paths: dict[Group, dict[int, float]] = {(): {0: 0.0}}  # from the depot through a set, by the last stop
    groups: list[Group] = [()]
    for smaller in groups:  # which grows, by size
        for added in range(max(smaller, default=0) + 1, len(day.points)):
            group = (*smaller, added)
            if sum(day.weights[c] for c in group) > day.payload + NOISE or sum(volumes[c] for c in group) > room:
                continue
            before = {last: paths[tuple(c for c in group if c != last)] for last in group}
            paths[group] = {
                last: min(length + day.distance(end, last) for end, length in before[last].items()) for last in group
            }
            groups.append(group)
        if len(groups) > MOST_SETS:
            raise SystemExit(f"the day has more than {MOST_SETS:,} sets of customers that fit a vehicle")
    return {group: min(way + day.distance(end, 0) for end, way in paths[group].items()) for group in groups[1:]}


def partitions(day: Day, tours: dict[Group, float], limit: float) -> Iterator[list[Group]]:
    """Each way to share out the customers whose shortest tours come to `limit` at the most.

    Give each customer and each vehicle any price, and call a set's tour less those prices its excess. A plan's length
    is then all customers' prices, plus its vehicles' prices, plus its sets' excesses. So a branch ends when its
    excesses pass what the limit leaves. Good prices only make this quick: it is right with any.
    """
    fewest = math.ceil(sum(day.weights) / (day.payload + NOISE))
    prices, vehicle_price = _prices(day, tours, fewest)
    groups = list(tours)
    excess = np.array([tours[group] - sum(prices[c] for c in group) - vehicle_price for group in groups])
    lowest = float(excess.min(initial=0))
    excess, vehicle_price = excess - lowest, vehicle_price + lowest  # now no set makes up for another's excess
    bits = np.array([sum(1 << c for c in group) for group in groups], dtype=np.int64)
    spare = limit + NOISE - sum(prices.values()) - min(vehicle_price * fewest, vehicle_price * day.vehicles)

    def completed(chosen: list[Group], waiting: set[int], usable: np.ndarray, spare: float) -> Iterator[list[Group]]:
        if not waiting:
            yield from [chosen] if sum(tours[group] for group in chosen) <= limit + NOISE else []
            return
        if sum(day.weights[c] for c in waiting) > (day.vehicles - len(chosen)) * (day.payload + NOISE):
            return
        if len(chosen) == day.vehicles:
            return
        usable = usable[excess[usable] <= spare]
        own_bits = bits[usable]
        serving = (own_bits >> np.array(sorted(waiting))[:, None]) & 1
        for at in usable[serving[serving.sum(axis=1).argmin()] == 1]:  # the customer with the fewest sets left
            apart = usable[own_bits & bits[at] == 0]
            yield from completed([*chosen, groups[at]], waiting - set(groups[at]), apart, spare - excess[at])

    return completed([], set(day.customers), np.arange(len(groups)), spare)


def _prices(day: Day, tours: dict[Group, float], fewest: int) -> tuple[dict[int, float], float]:
    """The dual values of the linear relaxation, or zeros if it has none."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    served = {customer: solver.Constraint(1, 1) for customer in day.customers}
    fleet = solver.Constraint(min(fewest, day.vehicles), day.vehicles)
    for group, length in tours.items():
        used = solver.NumVar(0, solver.infinity(), "")
        solver.Objective().SetCoefficient(used, length)
        for row in (fleet, *(served[customer] for customer in group)):
            row.SetCoefficient(used, 1)
    if solver.Solve() != solver.OPTIMAL:
        return dict.fromkeys(served, 0.0), 0.0
    return {customer: row.dual_value() for customer, row in served.items()}, fleet.dual_value()


def plans(day: Day, tours: dict[Group, float], limit: float) -> Iterator[list[Route]]:
    """The partitions, in all visiting orders that the limit allows. A route stands for both of its directions."""
    orders: dict[Group, list[tuple[float, Route]]] = {}

    def ordered(groups: list[Group], spare: float) -> Iterator[list[Route]]:
        if not groups:
            yield []
            return
        first, *others = groups
        if first not in orders:
            orders[first] = sorted((day.length(route), route) for route in permutations(first) if route[0] <= route[-1])
        for length, route in orders[first]:
            if (detour := length - tours[first]) > spare:
                break
            yield from ([route, *rest] for rest in ordered(others, spare - detour))

    for groups in partitions(day, tours, limit):
        yield from ordered(groups, limit + NOISE - sum(tours[group] for group in groups))
