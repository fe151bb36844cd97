"""Few kinds of item on many vehicles: a pool of loads, or patterns, from which the best mix is chosen.

Filling one vehicle after another uses up the items that pack well, and leaves the awkward ones. Here the covering
problem says what each item is worth, the loader fills for those values, and so on in turn (column generation). Whole
numbers come from fixing some loads and doing the same for the rest, and from CP-SAT over all that were found.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from stowroute.loaders.parts import FillOptions
from stowroute.packing.consignment import Consignment, Counts, less
from stowroute.packing.covering import Fractions, Relaxation, Terms, whole_cover
from stowroute.packing.draft import Draft, free_beside
from stowroute.packing.filling import Filler, Pattern
from stowroute.packing.offers import offer_for
from stowroute.packing.sequence import Sequencer, Style, in_turn
from stowroute.problem.budget import Budget

FEW_LOTS, MOST_LOTS = 8, 100
MISSES, MISSES_IN_A_DIVE = 24, 4  # fills in a row that bring no better pattern
DIVES = 3
FILLER = 0.02  # of the mean value by size: what any item is worth, so that spare room is used
VALUE_NOISE = (0.03, 0.1, 0.3)
COVER_SECONDS = 0.5
GAIN = 1e-6


def suits_patterns(goods: Consignment, draft: Draft) -> bool:
    """With many more lots than loads, no pattern would be used twice. A cover knows nothing of ties."""
    if goods.groups:
        return False
    return len(draft.loads) > 1 and len(goods.loadable) <= min(max(FEW_LOTS, 2 * len(draft.loads)), MOST_LOTS)


class Patterns:
    def __init__(self, filler: Filler, random: Random) -> None:
        self.filler, self.goods, self.random, self.terms = filler, filler.goods, random, Terms(filler.goods)
        self.pool: dict[Pattern, None] = {}  # those that were of use, which the filler may since have forgotten

    def drafts(self, best: Draft, effort: int, budget: Budget) -> Iterator[Draft]:
        """Packings that may be better than the best."""
        goods, options, target = self.goods, FillOptions(effort), self._target(best)
        self.pool |= dict.fromkeys(best.loads)
        root = self._generate(goods.loadable, goods.fleet, options, MISSES, budget.share(0.5))
        if root is None or root.price > target:
            return
        for _ in range(DIVES):
            if loads := self._dive(root, target, options, budget.share(0.3)):
                yield (draft := self._made_exact(loads, options, budget))
                if draft.rank < best.rank and root.price > (target := self._target(best := draft)):
                    return
        if loads := whole_cover(self.terms, self._known(), target, budget.share(0.5).within(COVER_SECONDS)):
            yield self._made_exact(loads, options, budget)

    def _known(self) -> list[Pattern]:
        return [*self.pool, *self.filler.known.values()]

    def _target(self, best: Draft) -> float:
        """The price that a better packing has at the most. Where all loads cost the same, it has one fewer."""
        terms = self.terms
        price = sum(map(terms.price, best.loads)) + sum(terms.penalties[lot] * n for lot, n in best.left.items())
        if len(set(self.goods.prices)) == 1 and not best.left and not any(load.load_cost for load in best.loads):
            return price - terms.price(best.loads[0]) * (1 - 1e-3)
        return price - GAIN

    def _generate(
        self, wanted: Counts, free: Sequence[float], options: FillOptions, patience: int, budget: Budget
    ) -> Fractions | None:
        """Adds patterns for as long as they make the fractional cover cheaper."""
        relaxation, misses = Relaxation(self.terms, self._known(), wanted, free), 0
        types = [v for v, count in enumerate(free) if count > 0 and self.goods.fits[list(wanted), v].any()]
        cover = relaxation.solve()
        while cover and types and misses < patience * len(types) and not budget.spent:
            vehicle = types[misses % len(types)]
            load = self._pattern(vehicle, wanted, cover, options, misses >= len(types), budget.share(0.25))
            if load and load not in relaxation.columns and self._gain(load, cover) > GAIN:
                self.pool[load] = None
                relaxation.add(load)
                cover, misses = relaxation.solve(), 0
            else:
                misses += 1
        return cover

    def _gain(self, load: Pattern, cover: Fractions) -> float:
        worth = sum(cover.values[lot] * count for lot, count in load.counts.items())
        return worth - self.terms.price(load) - cover.rents[load.vehicle]

    def _pattern(
        self, vehicle: int, wanted: Counts, cover: Fractions, options: FillOptions, varied: bool, budget: Budget
    ) -> Pattern | None:
        """A fill for the cover's values. The loader is no exact method, so other values and offers may do better."""
        goods, random, sizes = self.goods, self.random, self.goods.measures.sizes
        mean = sum(cover.values[lot] * count for lot, count in wanted.items()) / goods.size(wanted)
        values, offer = cover.values + FILLER * (mean or 1) * sizes, dict(wanted)
        if varied:
            noise = random.choice(VALUE_NOISE)
            values = values * np.array([random.lognormvariate(0, noise) for _ in values])
            options = options._replace(mixing=not goods.instance.costs.mixed_order or random.random() < 0.5)
            for lot in (lot for lot in wanted if random.random() < 0.3):
                most = wanted[lot] / max(goods.share(vehicle, goods.needs({lot: wanted[lot]})), 1)
                offer[lot] = random.randint(0, int(most))
        best_first = sorted((lot for lot in offer if offer[lot]), key=lambda lot: -values[lot] / sizes[lot])
        together, _ = offer_for(goods, vehicle, {lot: offer[lot] for lot in best_first})
        return self.filler.fill(vehicle, together, options, budget, values) if together else None

    def _dive(self, root: Fractions, target: float, options: FillOptions, budget: Budget) -> list[Pattern] | None:
        """Fixes loads of the fractional cover, and covers the rest anew. None once that cannot reach the target."""
        goods, loads, wanted = self.goods, list[Pattern](), self.goods.loadable
        cover: Fractions | None = root
        while cover and cover.times:
            if sum(map(self.terms.price, loads)) + cover.price > target:
                return None
            for load, times in self._rounded(cover).items():
                loads += [load] * times
                wanted = less(wanted, load.counts, times)
            if not wanted:
                break
            cover = self._generate(wanted, free_beside(goods, loads), options, MISSES_IN_A_DIVE, budget)
        return loads

    def _rounded(self, cover: Fractions) -> dict[Pattern, int]:
        """Rounded down, and some held back to leave the rest a choice; failing that, one load by its chance."""
        random = self.random
        whole = {load: math.floor(times + 1e-6) - random.randint(0, 2) for load, times in cover.times.items()}
        fixed = {load: times for load, times in whole.items() if times > 0}
        return fixed or {random.choices(list(cover.times), [times**2 for times in cover.times.values()])[0]: 1}

    def _made_exact(self, loads: Sequence[Pattern], options: FillOptions, budget: Budget) -> Draft:
        """Takes the surplus off the emptiest loads. What will then not load is packed again."""
        goods, wanted, exact = self.goods, Counter(self.goods.loadable), list[Pattern]()
        for load in sorted(loads, key=lambda load: -load.share):
            counts = {lot: min(count, wanted[lot]) for lot, count in load.counts.items() if wanted[lot]}
            if not counts:
                continue
            is_whole = counts == load.counts
            if kept := load if is_whole else self.filler.exactly(load.vehicle, counts, options, budget.share(0.1)):
                exact.append(kept)
                wanted.subtract(counts)
        waiting = in_turn(goods, +wanted, by_priority=True)
        return Sequencer(self.filler, Style(options), budget).completed(exact, waiting)
