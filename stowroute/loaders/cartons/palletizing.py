"""An order's own pallets, which are built once; and what its cartons take of a pallet that they share."""

import math
import threading
from collections.abc import Sequence
from random import Random

import numpy as np

from stowroute.loaders.cartons.building import MOST_DROPS
from stowroute.loaders.cartons.decks import Builder, Built, Cartons, Decks
from stowroute.loaders.cartons.parameters import EFFORTS, OWN_WIDTHS, WIDENING
from stowroute.problem.budget import Budget

Pallets = tuple[Built, ...]  # the emptiest is the last
Key = tuple[int, frozenset[tuple[int, int]]]  # a product, and its cartons

MOST_REMEMBERED = 200_000
OVERFULL = 1.1  # times a pallet's room: what a trial is offered
TRIAL_ORDERS, TRIAL_LINES = 4, 60  # at most, unless the order has more lines
SMALL_CARTONS_FILL = 0.75  # where they are too many for a trial
REBUILDS = 3  # of a few pallets at one width, for each pallet of the order
LARGE_FIRST = 0.25  # at most, the power of its volume by which a carton counts for more than its room


class Palletizer:
    """Any thread may ask. The same cartons get the same answer, unless `improve` has found a better one."""

    def __init__(self, decks: Decks, cartons_in_all: int) -> None:
        self.decks, self._threads = decks, threading.local()
        self._width = next((width for most, width in OWN_WIDTHS if cartons_in_all <= most), 0)
        self._pallets: dict[Key, Pallets | None] = {}
        self._improved: dict[Key, Pallets] = {}
        self._improving = threading.Lock()
        self._fills: dict[Key, float] = {}

    @property
    def builder(self) -> Builder:
        if not hasattr(self._threads, "builder"):
            self._threads.builder = Builder(self.decks)
        builder: Builder = self._threads.builder
        return builder

    def pallets(self, product: int, cartons: Cartons) -> Pallets | None:
        """None if some carton found no place on an empty pallet."""
        key = product, frozenset(cartons.items())
        if found := self._improved.get(key) or self._pallets.get(key):
            return found
        if len(self._pallets) > MOST_REMEMBERED:
            self._pallets.clear()
        self._pallets[key] = found = self._one_after_another(product, dict(sorted(cartons.items())), self._width)
        return found

    def _one_after_another(
        self, product: int, cartons: Cartons, width: int, seed: int = 0, values: np.ndarray | None = None
    ) -> Pallets | None:
        """Each takes as much as it can, and is repeated while there are the cartons for it."""
        left, pallets = dict(cartons), list[Built]()
        while left:
            built = None
            for deck in self.decks.of(product):
                if not (built and built.is_whole):
                    other = self.builder.build(deck, [left], width, seed, values=values)
                    built = max(built or other, other, key=self._volume)
            if not built or not (taken := built.cartons()):
                return None
            times = min(left[kind] // count for kind, count in taken.items())
            pallets += [built] * times
            left = {kind: rest for kind, count in left.items() if (rest := count - times * taken.get(kind, 0))}
        return self._sorted(pallets)

    def _volume(self, built: Built) -> float:
        return float(self.decks.volumes[built.rows["kind"]] @ built.rows["boxes"])

    def _sorted(self, pallets: Sequence[Built]) -> Pallets:
        return tuple(sorted(pallets, key=self._volume, reverse=True) if len(pallets) > 1 else pallets)

    def improve(self, product: int, cartons: Cartons, fewest: int, budget: Budget, widest: int, seed: int = 0) -> None:
        """Seeks fewer pallets with ever wider beams: for the whole order, then for its emptiest and a few others.

        Threads with different seeds go on from each other's best.
        """
        if not (best := self.pallets(product, cartons)):
            return
        random, sizes = Random(seed), self.decks.volumes / self.decks.volumes.max()
        key = product, frozenset(cartons.items())

        def rank(pallets: Pallets) -> tuple[int, float]:
            return len(pallets), -sum(self._volume(built) ** 2 for built in pallets)

        with self.builder.within(budget):
            for width in (width for width in WIDENING if width <= widest):
                for turn in range(1 + REBUILDS * (len(best) - 1)):
                    if len(best := self._improved.get(key, best)) <= fewest or budget.spent:
                        return
                    others = range(len(best) - 1)
                    chosen = {*(random.sample(others, min(len(others), random.randint(1, 2))) if turn else others)}
                    chosen.add(len(others))
                    loose, values = together([best[at] for at in chosen]), sizes ** random.uniform(0, LARGE_FIRST)
                    if rebuilt := self._one_after_another(product, loose, width, random.randrange(2**20), values):
                        kept = [built for at, built in enumerate(best) if at not in chosen]
                        found = self._sorted([*kept, *rebuilt])
                        with self._improving:
                            self._improved[key] = min(self._improved.get(key, best), found, key=rank)

    def fill(self, product: int, cartons: Cartons) -> float:
        """The share of a pallet's room that a trial fills with orders like this one, whatever they weigh."""
        if (key := (product, frozenset(cartons.items()))) not in self._fills:
            decks = self.decks.of(product)
            copies = math.ceil(OVERFULL * self.decks.rooms[decks[-1]] / self.decks.volume(cartons))
            orders = max(min(copies, TRIAL_ORDERS, TRIAL_LINES // len(cartons)), 1)
            if (times := math.ceil(copies / orders)) * orders * sum(cartons.values()) > self.decks.most_cartons:
                return SMALL_CARTONS_FILL
            offer = [{kind: count * times for kind, count in sorted(cartons.items())}] * orders
            width = 2 if self._width > 2 and len(cartons) <= TRIAL_LINES else 0
            trials = (self.builder.build(deck, offer, width, weighed=False) for deck in decks)
            self._fills[key] = max(map(self._volume, trials)) / self.decks.rooms[decks[-1]]
        return self._fills[key]

    def shared(self, product: int, drops: Sequence[Cartons]) -> Built | None:
        """One pallet for these orders, from the top down. It makes the builds that `sharing.py` does, in turn."""
        lines = sum(map(len, drops))
        if len(drops) > MOST_DROPS or lines > self.decks.most_lots:
            return None
        efforts = (
            (deck, width, seed) for width, seed, most in EFFORTS if lines <= most for deck in self.decks.of(product)
        )
        builds = (self.builder.build(deck, drops, width, seed) for deck, width, seed in efforts)
        return next((built for built in builds if built.is_whole), None)


def together(pallets: Sequence[Built]) -> dict[int, int]:
    """The cartons of one order's pallets."""
    cartons: dict[int, int] = {}
    for kind, count in (line for built in pallets for line in built.cartons().items()):
        cartons[kind] = cartons.get(kind, 0) + count
    return cartons
