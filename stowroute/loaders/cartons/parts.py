"""Parts of orders of cartons. A try makes a loader for just those parts, which shares the day's built pallets."""

import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

from stowroute.instances.plan import Pallet
from stowroute.loaders.cartons.finishing import finished, interlocked
from stowroute.loaders.cartons.loader import CartonLoader
from stowroute.loaders.cartons.palletizing import Palletizer
from stowroute.loaders.cartons.parameters import WIDENING
from stowroute.loaders.cartons.stand_ins import cartons_of
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Load
from stowroute.loaders.parts import FillOptions, Lot, PartLoader, Parts, Shipment
from stowroute.problem.budget import Budget

WIDEST_UNTIMED = 5  # beam, where no limit is given


class CartonPartLoader(PartLoader):
    loader: CartonLoader

    def loader_of(self, parts: Parts) -> CartonLoader:
        return CartonLoader(self.problem_of(parts), {}, self.loader.palletizers)

    def _load(self, vehicle: int, parts: Parts, options: FillOptions, budget: Budget) -> Shipment | None:
        loader, stops = self.loader_of(parts), tuple(range(1, len(parts) + 1))
        tries = min(loader.tries + (options.effort or 0), MOST_TRIES)
        cap = NO_LOAD - 1 if options.mixing or not loader.per_mixed else loader.per_mixed - 1
        if not (route := loader.find(vehicle, stops, cap, tries, budget)):
            return None
        return Shipment.of(vehicle, parts, route.load_cost, cache(lambda: self.loader_of(parts).load(route)))

    def _items_of_a_piece(self, lot: Lot) -> int:
        line = self.instance.customers[lot.place - 1].goods[lot.lines[0]]
        return max(int(1 / (self.measures.pallet_share(line) or 1)), 1)

    def prepare(self, budget: Budget, is_timed: bool) -> None:
        """Each order that may have a pallet too many gets an equal share of the time."""
        products, hopeful = {kind.product: number for number, kind in enumerate(self.instance.pallet_types)}, []
        for palletizer, _ in self.loader.palletizers:
            for customer in self.instance.customers:
                for name, cartons in cartons_of(palletizer.decks, customer).items():
                    lines = (line for line in customer.goods if line.type and line.product == name)
                    fewest = math.ceil(sum(self.measures.pallet_share(line) * line.count for line in lines) - 1e-9)
                    if len(palletizer.pallets(products[name], cartons) or ()) > max(fewest, 1):
                        hopeful.append((palletizer, products[name], cartons, fewest))
        widest, workers = (WIDENING[-1], budget.workers) if is_timed else (WIDEST_UNTIMED, 1)
        with ThreadPoolExecutor(workers) as threads:
            for done, (palletizer, product, own, fewest) in enumerate(hopeful):
                share = budget.share(1 / (len(hopeful) - done))
                list(threads.map(partial(palletizer.improve, product, own, fewest, share, widest), range(workers)))

    def polished(self, vehicle: int, load: Load, budget: Budget, is_timed: bool) -> Load:
        """With lower pallets."""
        palletizer = next(own for own, vehicles in self.loader.palletizers if vehicle in vehicles)
        widths, pallets = [width for width in WIDENING if is_timed or width <= WIDEST_UNTIMED], list(load.pallets or ())
        built = sorted((at for at, pallet in enumerate(pallets) if pallet.boxes), key=lambda at: len(pallets[at].goods))
        for done, at in enumerate(built):
            if not (share := budget.share(1 / (len(built) - done))).spent:
                with palletizer.builder.within(share):
                    pallets[at] = _lowered(palletizer, pallets[at], widths)
        return load._replace(pallets=tuple(pallets))


def _lowered(palletizer: Palletizer, pallet: Pallet, widths: list[int]) -> Pallet:
    decks, builder, boxes = palletizer.decks, palletizer.builder, pallet.boxes or ()
    product = next(number for number, kind in enumerate(decks.kinds) if kind.product == pallet.product)
    names = list(dict.fromkeys(box.customer for box in boxes))[::-1]
    drops = [Counter(decks.numbers[box.type] for box in boxes if box.customer == name) for name in names]
    top = decks.loads.grid.room(max(box.z + box.height for box in boxes))
    deck = decks.of(product)[any(min(box.x, box.y) < 0 for box in boxes)]  # no pallet comes to overhang for its height
    if not (lower := finished(builder, deck, drops, top, widths)):
        return pallet
    return pallet.model_copy(update={"boxes": decks.boxes(product, interlocked(builder, lower, drops, 2), names)})
