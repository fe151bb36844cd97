"""A pallet of cartons as the layers that a picker builds, from the deck up."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE
from stowroute.reports.box_steps import UPRIGHT
from stowroute.reports.box_views import corners
from stowroute.reports.colours import MORE_STOPS, STOPS
from stowroute.reports.goods import Item

COLOURS = (*STOPS, *MORE_STOPS)


class Part(NamedTuple):
    """A layer's cartons of one order line, all the same way up. `rank` counts the pallet's lines as they are used."""

    rank: int
    item: Item
    pose: str
    cartons: list[Box]

    @property
    def mark(self) -> str:
        """With a star if they are tipped over, which a drawing from above does not show."""
        return mark_of(self.rank) + "*" * (self.pose != UPRIGHT)

    @property
    def colour(self) -> str:
        return COLOURS[self.rank % len(COLOURS)]


class Layer(NamedTuple):
    """No carton of it is over another. `pattern` is the number of the first layer like it, which may be its own."""

    number: int
    pattern: int
    parts: list[Part]

    @property
    def cartons(self) -> list[Box]:
        return [carton for part in self.parts for carton in part.cartons]

    @property
    def base(self) -> float:
        return min(carton.z for carton in self.cartons)


def mark_of(rank: int) -> str:
    """A, B, ... Z, AA, AB: letters, which nobody takes for a count or a stop."""
    return (mark_of(rank // 26 - 1) if rank >= 26 else "") + chr(ord("A") + rank % 26)


def layers_of(cartons: Sequence[Box], items: Sequence[Item], pose_of: Callable[[Box], str]) -> list[Layer]:
    """`items` has each carton's order line."""
    ranks, patterns, layers = dict[object, int](), dict[object, int](), list[Layer]()
    for number, positions in enumerate(_from_the_deck_up(cartons), 1):
        parts: dict[tuple[int, str], Part] = {}
        for carton, item in ((cartons[at], items[at]) for at in positions):
            rank, pose = ranks.setdefault((item.stop, item.line, item.kind), len(ranks)), pose_of(carton)
            parts.setdefault((rank, pose), Part(rank, item, pose, [])).cartons.append(carton)
        base = cartons[positions[0]].z
        look = frozenset((key, _place(carton, base)) for key, part in parts.items() for carton in part.cartons)
        layers.append(
            Layer(
                number,
                patterns.setdefault(look, number),
                [parts[key] for key in sorted(parts, key=lambda key: (key[0], key[1] != UPRIGHT))],
            )
        )
    return layers


def _place(carton: Box, base: float) -> tuple[float, ...]:
    figures = carton.x, carton.y, carton.z - base, carton.length, carton.width, carton.height
    return tuple(round(figure, 5) for figure in figures)


def _from_the_deck_up(cartons: Sequence[Box]) -> Iterator[list[int]]:
    """Cartons of mixed heights stand on many levels. One layer takes them in turn, until one would cover another."""
    low, high = (corner[:, :2] for corner in corners(cartons))
    heights, layer = [round(carton.z, 5) for carton in cartons], list[int]()
    for _, same_height in groupby(sorted(range(len(cartons)), key=heights.__getitem__), heights.__getitem__):
        level, starts, ends = list(same_height), low[layer] + TOLERANCE, high[layer] - TOLERANCE
        if any(np.all((starts < high[at]) & (low[at] < ends), axis=1).any() for at in level):
            yield layer
            layer = []
        layer += level
    if layer:
        yield layer


def alike_in_a_row(layers: Sequence[Layer]) -> list[list[Layer]]:
    return [list(run) for _, run in groupby(layers, lambda layer: layer.pattern)]


def numbers_of(run: Sequence[Layer]) -> str:
    return f"{run[0].number}" + f"\u2013{run[-1].number}" * (len(run) > 1)


def height_in_words(layer: Layer, length: Callable[[float], str]) -> str:
    top = max(carton.z for carton in layer.cartons)
    if top - layer.base > TOLERANCE:
        return f"{length(layer.base)} to {length(top)} up"
    return f"{length(top)} up" if top > TOLERANCE else "on the deck"
