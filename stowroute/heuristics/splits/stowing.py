"""What splitting asks of the loaders: a trip's goods, topped up with as much of one order as fits."""

from stowroute.heuristics.splits.parameters import SplitParams
from stowroute.loaders.choice import part_loader_for
from stowroute.loaders.interface import Loader
from stowroute.loaders.parts import FillOptions, Lot, Parts, Shipment
from stowroute.problem.budget import Budget


class Stower:
    """Effort goes by levels, from 0 to below `efforts`: a greedy pass, and then beams that double in width."""

    def __init__(self, loader: Loader, params: SplitParams) -> None:
        self.loader, self.params, self.part_loader = loader, params, part_loader_for(loader)
        self.efforts = params.efforts if loader.kind == "boxes" else 1

    def warm_up(self) -> None:
        self.part_loader.warm_up()

    def fullest(
        self, vehicle: int, offer: Parts, topped: int | None, is_free: bool, effort: int, budget: Budget
    ) -> Shipment | None:
        """The customer `topped` gets what room the others leave, unless the loader `is_free` to leave some of anyone's.

        The caller must see that what is aboard may go without the rest.
        """
        lots = []
        if topped is not None:
            order = self.part_loader.order(topped)
            every_line, collection = tuple(range(len(order.whole) - 1)), (len(order.whole) - 1,)
            # An even share of every line comes first: it mixes heavy and light goods, and can be loaded again.
            lots = [Lot(topped, lines) for lines in dict.fromkeys([every_line, *order.units, collection])]
        first = () if is_free else tuple(stop for stop in offer if stop != topped)
        options = FillOptions(effort and 2**effort, first=first)
        return self.part_loader.fill(vehicle, offer, lots, options, budget)
