"""Loading a route by luck: in a slightly different order of its stops, or in another manner of the loader.

Whether a big load fits is partly luck in how neighbouring drops fit together. A detour of a few kilometres is often
all that it takes, and is much cheaper than leaving a customer to another vehicle.
"""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.draft import Duty, driving_cost, with_trip
from stowroute.heuristics.quotas import share_left_out
from stowroute.loaders.boxes.blocks.parameters import VARIED_TRIES
from stowroute.loaders.interface import NO_LOAD, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

FARTHEST_MOVE = 4  # positions
ROAMING = 6.0  # further changes at once, for a detour as long as the route
MOST_DRAWS = 25  # for one new order, as many are too dear, or late
TOLERANCE = 0.006  # of the route's volume: how much more a variant may leave out, on average, and be climbed from


class Variant(NamedTuple):
    stops: Stops
    try_number: int


class Reordering:
    """A climb towards a variant that loads, and costs at most the share `detour` more. It can be taken up again."""

    def __init__(self, loader: Loader, duty: Duty, trip: int, detour: float, random: np.random.Generator) -> None:
        """For one trip of a duty."""
        self.loader, self.duty, self.trip, self.detour, self.random = loader, duty, trip, detour, random
        problem, route = loader.problem, duty[trip]
        self.vehicle, driving = route.vehicle, driving_cost(problem, duty)
        self.dearest = (driving + detour * max(driving - problem.surcharge, 0) / len(duty)) * (1 + 1e-12)
        self.is_possible = loader.can_attempt(route.vehicle, route.stops) and driving < np.inf
        # Only the loader for big loads has manners, and of a route's two loads one may be small.
        self.has_manners = loader.is_slow(route.stops) and not problem.collects_pieces
        self.current, self.shortfall = Variant(route.stops, 0), np.inf  # and the share of the volume that it left out
        self.seen = {self.current}
        self.tries = 0  # so far
        self.found: Loaded | None = None

    def advance(self, tries: int, budget: Budget) -> Loaded | None:
        """Makes so many more. The first is at the route as given."""
        for _ in range(tries if self.is_possible else 0):
            if self.found or budget.spent:
                break
            if variant := (self._in_another_order() or self._in_another_manner()) if self.tries else self.current:
                self._try(variant)
            self.tries += 1
        return self.found

    def _try(self, variant: Variant) -> None:
        stops, try_number = variant
        if (load_cost := self.loader.attempt(self.vehicle, stops, try_number)[0]) < NO_LOAD:
            self.found = Loaded(self.vehicle, stops, load_cost, try_number)
        elif (shortfall := share_left_out(self.loader, stops)) <= self.shortfall + self.random.exponential(TOLERANCE):
            self.current, self.shortfall = variant, shortfall

    def _in_another_order(self) -> Variant | None:
        for _ in range(0 if self.loader.orderless else MOST_DRAWS):
            variant = self.current._replace(stops=self._drawn_order())
            if self._note(variant) and self.allows(variant.stops):
                return variant
        return None

    def _drawn_order(self) -> Stops:
        stops = self.current.stops
        if len(self.seen) == 1:  # backwards, a route often costs the same
            return stops[::-1]
        # The longer the detour may be, the further it roams: a climb by single changes soon gets stuck.
        for _ in range(1 + self.random.poisson(ROAMING * self.detour)):
            stops = _varied(stops, self.random)
        return stops

    def _in_another_manner(self) -> Variant | None:
        """That brings less luck than another order, but windows may allow none."""
        numbers = VARIED_TRIES if self.has_manners else range(self.loader.tries)
        variant = self.current._replace(try_number=numbers[self.random.integers(len(numbers))])
        return variant if self._note(variant) else None

    def _note(self, variant: Variant) -> bool:
        """Whether it comes up for the first time."""
        is_new = variant not in self.seen
        self.seen.add(variant)
        return is_new

    def allows(self, stops: Stops) -> bool:
        return _driving_with(self.loader, self.duty, self.trip, stops) <= self.dearest


def shortened(
    loader: Loader, duty: Duty, trip: int, patience: int, random: np.random.Generator, budget: Budget
) -> Duty:
    """Takes back what it can of a trip's detour, until so many tries in a row fail to load."""
    route, driving = duty[trip], driving_cost(loader.problem, duty)
    seen, failures = {route.stops}, 0
    for _ in range(MOST_DRAWS * patience if len(route.stops) > 1 else 0):
        if failures == patience or budget.spent:
            break
        stops = route.stops
        for _ in range(1 + random.poisson(ROAMING * failures / patience / 2)):
            stops = _varied(stops, random)
        if stops not in seen and (shorter := _driving_with(loader, duty, trip, stops)) < driving:
            seen.add(stops)
            failures += 1
            if loader.attempt(route.vehicle, stops, route.try_number)[0] == route.load_cost:
                route, driving, failures = route._replace(stops=stops), shorter, 0
    return with_trip(duty, trip, route)


def _driving_with(loader: Loader, duty: Duty, trip: int, stops: Stops) -> float:
    return driving_cost(loader.problem, with_trip(duty, trip, duty[trip]._replace(stops=stops)))


def _varied(stops: Stops, random: np.random.Generator) -> Stops:
    """One stop moves, or a few are reversed. Early stops are loaded last, so a change there keeps earlier luck."""
    where, span, how = random.random(3).tolist()
    first = int(where**1.5 * (len(stops) - 1))
    end = min(first + 2 + int(span * FARTHEST_MOVE), len(stops))
    part = stops[first:end]
    changed = (part[::-1], part[1:] + part[:1], part[-1:] + part[:-1])[int(3 * how)]
    return stops[:first] + changed + stops[end:]
