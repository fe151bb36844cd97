"""Learning how much of a hold each customer takes in practice, from which routes load and which do not.

It is an online logistic regression: a route whose sizes add up to its vehicle's room loads at every second try.
Awkward goods grow, and the search stops proposing routes that would only cost the loader time.
"""

import math
from typing import NamedTuple

import numpy as np

from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.search.state import Settings
from stowroute.jit.compiling import inlined
from stowroute.loaders.interface import Loader

SPREAD = 0.03  # the share of the room over which the odds of loading change by a factor of e
FEW_STOPS = 4.5  # with fewer, luck in how the goods fit together counts for more, and the route is worth more risk
UNLIMITED_FROM = 0.995  # at this optimism anything goes, so that an exact fit is found too
UNLEARNT_OVERFILL = 0.2  # the share of the room by which a leg with collected pieces may seem too full


class Sizing(NamedTuple):
    sizes: np.ndarray  # by place: what it has been learnt to take
    true: np.ndarray  # by place: the loader's own measure
    rooms: np.ndarray  # by vehicle type
    rate: float  # of learning; 0 switches all this off


def new_sizing(loader: Loader, params: SearchParams) -> Sizing:
    return Sizing(loader.bulk / params.fill, loader.bulk, loader.space.limits.copy(), params.learning)


@inlined
def leeway(sizing: Sizing, optimism: float, settings: Settings, stops: int) -> float:
    """How many times its room a route may take and still be worth a try."""
    limited = sizing.rate and (optimism < UNLIMITED_FROM or not settings.tries)
    return 1 + SPREAD * settings.overfill * optimism * max(FEW_STOPS / max(stops, 2), 1.0) if limited else np.inf


@inlined
def collecting_leeway(stretch: float, optimism: float) -> float:
    """The same for a leg with collected pieces aboard. No estimate sees such legs, so there is a limit in any case."""
    return 1 + UNLEARNT_OVERFILL * optimism if stretch == np.inf and optimism < UNLIMITED_FROM else stretch


@inlined
def learn(sizing: Sizing, vehicle: int, stops: np.ndarray, loaded: bool) -> None:
    total = 0.0
    for position in range(len(stops)):
        total += sizing.sizes[stops[position]]
    surprise = 1 / (1 + math.exp(min((total / sizing.rooms[vehicle] - 1) / SPREAD, 50.0))) - loaded
    for position in range(len(stops)):
        stop = stops[position]
        sizing.sizes[stop] = max(sizing.sizes[stop] + sizing.rate * surprise * sizing.true[stop], sizing.true[stop] / 2)
