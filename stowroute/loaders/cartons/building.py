"""Building one pallet with the loader for big loads of boxes. The room over the deck is its hold."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.records import Row, Table
from stowroute.loaders.boxes.blocks.beam import load_blocks
from stowroute.loaders.boxes.cargo import BoxCargo

MOST_DROPS = 32  # orders on one pallet


class Deck(Row):
    """A row of `BoxCargo.holds`. Each product has two: first within its deck, and then with its overhang."""

    max_weight: float  # of its cartons
    max_volume: float  # likewise, in cubic steps
    overhang: int  # in steps, rounded up


class Site(NamedTuple):
    """Where one pallet is built. Its orders are the places 0, 1 and so on of `boxes`, from the top down."""

    boxes: BoxCargo
    decks: Table[Deck]
    preferences: np.ndarray  # by box type: as in `Offer`
    lower_first: float  # the factor on it for each order further down
    drops: np.ndarray  # the numbers up to MOST_DROPS


@inlined
def offer(site: Site, line: int, drop: int, kind: int, count: int, value: float) -> None:
    """Writes the next line of what is to be built. Each order has some."""
    boxes, own = site.boxes, site.boxes.building.offers[line]
    boxes.lines[line, 0], boxes.lines[line, 1], boxes.first_line[drop + 1] = kind, count, line + 1
    own.count, own.value, own.weight = count, value, boxes.kinds[kind].weight
    own.preference = site.preferences[kind] * site.lower_first**drop


@compiled
def build(site: Site, deck: int, drops: int, width: int, seed: int) -> None:
    """As much of the offer as a beam of this width finds room for, in the slot BEST. 0 is one greedy pass."""
    params, request, limits = site.boxes.building.params, site.boxes.building.request[0], site.decks[deck]
    request.width, request.branching, request.places = width, width, 1 + (width > 2)
    request.give_up, request.any_corner, request.seed = np.inf, True, seed
    request.most_pairs = min(params.pairs_per_width * max(width, 1) ** 2, params.most_pairs)
    request.least_fill = params.least_fill
    request.max_weight, request.max_volume, request.overhang = limits.max_weight, limits.max_volume, limits.overhang
    load_blocks(site.boxes, deck, site.drops[:drops])


@kernel
def run_build(site: Site, lines: np.ndarray, values: np.ndarray, deck: int, drops: int, width: int, seed: int) -> None:
    """Each of `lines` is a drop, a box type and a count."""
    for line in range(len(lines)):
        offer(site, line, lines[line, 0], lines[line, 1], lines[line, 2], values[line])
    build(site, deck, drops, width, seed)
