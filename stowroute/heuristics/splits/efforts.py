"""Which near misses are loaded again with more effort."""

from collections import deque
from random import Random

from stowroute.heuristics.splits.parameters import SplitParams


class Efforts:
    """Successive halving: each level takes several times as long as the last, and gets only its nearest misses.

    Work is counted in greedy passes and not by the clock, so that a run can be repeated.
    """

    def __init__(self, levels: int, params: SplitParams, random: Random) -> None:
        self.params, self.random = params, random
        self.misses = [deque[float](maxlen=params.remembered_misses) for _ in range(levels)]
        self.work = [0.0] * levels

    def charge(self, effort: int, loads: int) -> None:
        self.work[effort] += loads * self.params.effort_growth**effort

    def deserves_more(self, effort: int, miss: float, is_new: bool) -> bool:
        """The line is drawn by chance, so that a day which has run out of new ideas tries its old ones harder."""
        misses = self.misses[effort]
        if is_new:
            misses.append(miss)
        if self.work[effort + 1] + self.params.effort_growth ** (effort + 1) > self.params.effort_share * self.work[0]:
            return False
        standing = (1 + sum(other < miss for other in misses)) / (1 + len(misses))
        return standing < self.params.promoted * self.random.expovariate(1)
