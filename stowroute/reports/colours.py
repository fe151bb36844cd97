"""The reports' colours. None is the only carrier of a meaning: stops and routes have numbers too."""

import colorsys
import itertools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

# Paul Tol's "light" and "muted" schemes, which stay apart for colour-blind readers.
STOPS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00")
ROUTES = ("#332288", "#cc6677", "#117733", "#882255", "#44aa99", "#999933", "#aa4499", "#0077bb")
# For loads of many stops, and tried after those.
MORE_STOPS = ("#bb99ee", "#ffbb44", "#c49a7a", "#b8f0c0")
ALIKE = 0.28  # as a distance between red, green and blue from 0 to 1


def rgb(colour: str) -> tuple[float, ...]:
    return tuple(part / 255 for part in bytes.fromhex(colour[1:]))


def shaded(colour: str, light: float) -> str:
    return "#" + bytes(round(part * light) for part in bytes.fromhex(colour[1:])).hex()


def touching(stops: Sequence[Sequence[int]], low: np.ndarray, high: np.ndarray, gap: float) -> set[tuple[int, int]]:
    """Pairs of stops with goods within `gap` of each other. Each piece has its `stops`, and two opposite corners."""
    groups = list(dict.fromkeys(map(tuple, stops)))
    if len({stop for group in groups for stop in group}) < 2:
        return set()
    numbers = {group: number for number, group in enumerate(groups)}
    order = np.argsort(low[:, 0])  # so that each is compared only with those that begin alongside it
    low, high, group_of = low[order], high[order], np.array([numbers[tuple(own)] for own in stops])[order]
    meeting: set[tuple[int, int]] = set()
    for at, end in enumerate(np.searchsorted(low[:, 0], high[:, 0] + gap, side="right").tolist()):
        near = ((low[at:end] <= high[at] + gap) & (low[at] - gap <= high[at:end])).all(axis=1)
        meeting.update((group_of[at], other) for other in np.unique(group_of[at:end][near]))
    return {(a, b) for one, other in meeting for a in groups[one] for b in groups[other] if a != b}


def stop_colours(count: int, pairs: set[tuple[int, int]]) -> list[str]:
    """A colour for each stop, unlike that of the stop before it and of any that it touches.

    Of the colours that are plainly unlike its neighbours', it is the least used, and then the least like them.
    """
    earlier = [{stop - 1} if stop else set() for stop in range(count)]
    for pair in pairs:
        earlier[max(pair)].add(min(pair))
    palette = [*STOPS, *MORE_STOPS] if count > len(STOPS) else list(STOPS)
    shades, chosen, uses = {colour: rgb(colour) for colour in palette}, list[str](), Counter[str]()
    spares = map(_spare, itertools.count())
    for stop in range(count):
        beside = {chosen[other] for other in earlier[stop]}
        while beside.issuperset(shades):
            spare = next(spares)
            shades[spare] = rgb(spare)
        ranks = {}
        for colour in (colour for colour in shades if colour not in beside):
            apart = min((math.dist(shades[colour], shades[other]) for other in beside), default=1)
            ranks[colour] = apart < ALIKE, uses[colour], -apart
        chosen.append(min(ranks, key=ranks.__getitem__))
        uses[chosen[-1]] += 1
    return chosen


def _spare(number: int) -> str:
    """Pale colours without end: irrational steps spread them evenly."""
    shade = colorsys.hls_to_rgb(number * 0.618034 % 1, 0.6 + number * 0.414214 % 1 / 4, 0.5 + number * 0.732051 % 1 / 2)
    return "#" + bytes(round(255 * part) for part in shade).hex()
