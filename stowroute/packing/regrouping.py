"""Improving a packing by emptying a few of its vehicles and filling them again, in another way and on any types."""

from collections import Counter
from collections.abc import Sequence
from random import Random

import numpy as np

from stowroute.loaders.parts import FillOptions
from stowroute.packing.consignment import Counts
from stowroute.packing.draft import Draft
from stowroute.packing.filling import Filler, Pattern
from stowroute.packing.sequence import Sequencer, Style, in_turn
from stowroute.problem.budget import Budget

EMPTIED = (1, 2, 2, 2, 3, 3, 4, 5)  # how many loads, each as likely as the next
POWERS = (1.0, 1.0, 1.1, 1.3)  # of an item's size, for its value: large items are the hardest to place at the end
VALUE_NOISE = (0.0, 0.05, 0.2)
PRICE_NOISE = 0.3


class Regrouper:
    def __init__(self, filler: Filler, random: Random) -> None:
        self.filler, self.goods, self.random = filler, filler.goods, random
        self.numbers = np.random.default_rng(random.getrandbits(64))
        self._is_opposite = False  # the way that won at no effort; see `afresh`

    def afresh(self, rival: Draft, effort: int, budget: Budget) -> Draft:
        """Everything again, in the listed order.

        The first packing keeps orders whole and mixes pallets. At no effort the opposite is tried, and kept if it wins.
        """
        goods, is_opposite = self.goods, self._is_opposite or not effort
        options = FillOptions(effort, mixing=not (is_opposite and goods.instance.costs.mixed_order))
        style = Style(options, self._minds_priority(rival), keeps_orders=not is_opposite)
        waiting = in_turn(goods, goods.loadable, style.by_priority)
        draft = Sequencer(self.filler, style, budget).completed((), waiting, rival)
        self._is_opposite |= not effort and draft.rank < rival.rank
        return draft

    def regrouped(self, draft: Draft, effort: int, budget: Budget) -> Draft:
        """The draft, or one that is no worse."""
        emptied = self._choose(draft.loads)
        waiting = Counter(draft.left)
        for number in emptied:
            waiting.update(draft.loads[number].counts)
        kept = [load for number, load in enumerate(draft.loads) if number not in emptied]
        style = self._style(draft, effort)
        waiting_in_turn = in_turn(self.goods, self._shuffled(waiting), style.by_priority)
        new = Sequencer(self.filler, style, budget).completed(kept, waiting_in_turn, draft)
        return min(new, draft, key=lambda each: (each.rank, -each.unevenness))

    def _choose(self, loads: Sequence[Pattern]) -> set[int]:
        """Mostly the emptiest load, with others at random, of which the emptier are the likelier."""
        random, count = self.random, self.random.choice(EMPTIED)
        rest, chosen = sorted(range(len(loads)), key=lambda number: loads[number].share), set[int]()
        if rest and random.random() < 0.7:
            chosen.add(rest.pop(0))
        while rest and len(chosen) < count:
            chosen.add(rest.pop(int(random.random() ** 1.5 * len(rest))))
        return chosen

    def _minds_priority(self, draft: Draft) -> bool:
        return bool(draft.left) and any(self.goods.levels)

    def _style(self, draft: Draft, effort: int) -> Style:
        random, sizes = self.random, self.goods.measures.sizes
        noise = self.numbers.lognormal(0, random.choice(VALUE_NOISE), len(sizes))
        values = (sizes / sizes.max()) ** random.choice(POWERS) * noise
        mixing = not self.goods.instance.costs.mixed_order or random.random() < 0.5
        return Style(
            FillOptions(effort, mixing),
            values=values,
            by_priority=self._minds_priority(draft) and random.random() < 0.8,
            keeps_orders=random.random() < 0.5,
            biases=[random.lognormvariate(0, PRICE_NOISE) for _ in self.goods.fleet],
        )

    def _shuffled(self, counts: Counts) -> Counts:
        """The customers in any order, and the lots of each likewise."""
        lots, random = self.goods.lots, self.random
        turns = {lots[lot].place: random.random() for lot in counts}
        return {lot: counts[lot] for lot in sorted(counts, key=lambda lot: (turns[lots[lot].place], random.random()))}
