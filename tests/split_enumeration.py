"""Tiny days of weights with splits and trips, by brute force. It shares no code with the solvers or the validator.

Places are points in a plane and have no windows, so the order of a duty's trips does not matter, and a visit that
brings nothing never helps. Trips can carry the orders just if each set of customers is met by payload enough (Hall's
theorem), so the amounts need not be listed.
"""

import math
from itertools import combinations, combinations_with_replacement, pairwise, permutations


def _subsets(customers):
    return [own for size in range(len(customers)) for own in combinations(customers, size + 1)]


def _duty_cost(day, vehicle, trips):
    """With the price of every visit; infinite if the duty is too long."""

    def length(stops):
        points = [(place.x, place.y) for place in (day.depot, *stops, day.depot)]
        return sum(math.dist(*leg) for leg in pairwise(points))

    distance = sum(min(map(length, permutations(trip))) for trip in trips)
    service = sum(customer.service for trip in trips for customer in trip)
    duration = distance + service + vehicle.reload_time * (len(trips) - 1)
    begins, ends = vehicle.shift or (0, math.inf)
    if duration > min(ends - begins, vehicle.max_duration or math.inf) + 1e-9:
        return math.inf
    return vehicle.fixed_cost + vehicle.distance_cost * distance + day.costs.extra_visit * sum(map(len, trips))


def _must_go_whole(day, customer):
    able = (vehicle for vehicle in day.vehicle_types if _duty_cost(day, vehicle, [[customer]]) < math.inf)
    return day.rules.split == "forced" and any(customer.weight <= vehicle.max_weight for vehicle in able)


def _least_cost(day, customers):
    """Of serving just these. One vehicle after another is given each of its duties, or none."""
    subsets, whole = _subsets(customers), [customer for customer in customers if _must_go_whole(day, customer)]
    wanted = tuple(sum(customer.weight for customer in subset) for subset in subsets)
    # By the payload that each subset still lacks, and the visits so far to each customer who may have only one.
    costs = {(wanted, (0,) * len(whole)): 0.0}
    for vehicle in day.vehicle_types:
        duties = [
            (
                [vehicle.max_weight * sum(any(c in trip for c in subset) for trip in trips) for subset in subsets],
                [sum(customer in trip for trip in trips) for customer in whole],
                cost,
            )
            for count in range(vehicle.max_trips)
            for trips in combinations_with_replacement(subsets, count + 1)
            if (cost := _duty_cost(day, vehicle, trips)) < math.inf
        ]
        for _ in range(vehicle.count):
            for (lacking, visited), paid in list(costs.items()):
                for payloads, visits, cost in duties if any(lacking) else ():
                    visits = tuple(map(sum, zip(visited, visits, strict=True)))
                    if max(visits, default=0) <= 1:
                        state = tuple(max(a - b, 0) for a, b in zip(lacking, payloads, strict=True)), visits
                        costs[state] = min(costs.get(state, math.inf), paid + cost)
    least = min((cost for (lacking, _), cost in costs.items() if not any(lacking)), default=math.inf)
    return least - day.costs.extra_visit * len(customers)


def best_outcome(day):
    """The fewest customers that must stay unserved, and then the least cost."""
    outcomes = [(len(day.customers) - len(served), _least_cost(day, served)) for served in _subsets(day.customers)]
    return min([(len(day.customers), 0.0), *(outcome for outcome in outcomes if outcome[1] < math.inf)])
