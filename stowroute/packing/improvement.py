"""Sharing out the time between packing afresh, patterns and regrouping, with an ever more thorough loader."""

import time
from collections.abc import Iterator
from random import Random

from stowroute.packing.draft import Draft
from stowroute.packing.filling import Filler
from stowroute.packing.patterns import Patterns, suits_patterns
from stowroute.packing.regrouping import Regrouper
from stowroute.problem.budget import Budget

EFFORTS = (0, 1, 2, 4, 8, 16, 32, 64, 128, 256)
GROWTH = 4  # of the time that a fill takes, from one effort to the next
AFRESH_SHARE = 0.7  # of the time that is left: the most for packing everything again
STAGE_SHARE = 0.06  # of all the time: for the rounds at each effort, unless packing afresh took longer
PATIENCE = 4  # rounds in vain, once every effort has been tried
LEAST_REGROUPINGS, REGROUPINGS_PER_LOAD = 10, 4  # in a round


class Improvement:
    def __init__(self, filler: Filler, first: Draft, seed: int) -> None:
        self.draft, self.random = first, Random(seed)
        self.regrouper = Regrouper(filler, self.random)
        self.patterns = Patterns(filler, self.random) if suits_patterns(filler.goods, first) else None

    def drafts(self, budget: Budget) -> Iterator[Draft]:
        """What each step comes to, for better or worse."""
        stage_seconds, efforts = STAGE_SHARE * budget.seconds, list[int]()
        for effort in EFFORTS:
            efforts.append(effort)
            began = time.monotonic()
            yield self._keep_better(self.regrouper.afresh(self.draft, effort, budget.share(AFRESH_SHARE)))
            seconds = time.monotonic() - began
            yield from self._rounds([effort], 1, budget.within(max(seconds / 2, stage_seconds)))
            if budget.spent or GROWTH * seconds > budget.seconds:
                break
        # Small loads gain more from many quick tries, and big ones from a few thorough ones.
        yield from self._rounds(efforts, PATIENCE if len(efforts) == len(EFFORTS) else None, budget)

    def _rounds(self, efforts: list[int], patience: int | None, budget: Budget) -> Iterator[Draft]:
        in_vain = 0
        while in_vain != patience and not budget.spent:
            before = self.draft
            if self.patterns:
                for draft in self.patterns.drafts(self.draft, self.random.choice(efforts), budget.share(0.8)):
                    yield self._keep_better(draft)
            for _ in range(LEAST_REGROUPINGS + REGROUPINGS_PER_LOAD * len(set(self.draft.loads))):
                if budget.spent:
                    return
                self.draft = self.regrouper.regrouped(self.draft, self.random.choice(efforts), budget.share(0.5))
                yield self.draft
            in_vain = 0 if self.draft.rank < before.rank else in_vain + 1

    def _keep_better(self, draft: Draft) -> Draft:
        self.draft = min(self.draft, draft, key=lambda each: each.rank)
        return draft
