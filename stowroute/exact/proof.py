"""The state of a proof: the best plan, and what no plan can cost less than."""

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.loaders.interface import Loader

PRECISION = 1e-9  # plans whose costs differ by less than this share are equally good


class Proof:
    """Costs here include `skip_cost` for each absent customer. Other threads may read `best` and `bound`."""

    def __init__(self, loader: Loader, customers: list[int], best: Draft) -> None:
        self.loader, self.customers, self.best = loader, customers, best
        self.skip_cost = loader.problem.ceiling
        self.bound = 0.0
        self._frozen = False

    @property
    def ceiling(self) -> float:
        """What a plan must cost less than, to be better than the best."""
        return (self.best.cost + self.skip_cost * len(self.best.absent)) * (1 - PRECISION)

    @property
    def optimal(self) -> bool:
        return self.bound >= self.ceiling

    def offer(self, draft: Draft) -> None:
        if draft.beats(self.best):
            self.best = draft

    def raise_bound(self, bound: float) -> None:
        if not self._frozen:
            self.bound = max(self.bound, bound)

    def give_up_a_route(self) -> None:
        """An undecided route is being dropped, so later bounds do not hold for the whole problem."""
        self._frozen = True
