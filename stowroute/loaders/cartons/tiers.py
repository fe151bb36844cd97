"""The vehicle types whose pallets may be equally high: their kernels' arrays, and the cartons on their loads."""

import copy
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Pick
from stowroute.jit.records import new_table, table_of
from stowroute.loaders.cartons.building import MOST_DROPS
from stowroute.loaders.cartons.decks import Built, Cartons, Decks
from stowroute.loaders.cartons.finishing import finished, interlocked
from stowroute.loaders.cartons.palletizing import Palletizer
from stowroute.loaders.cartons.parameters import EFFORTS, CartonParams
from stowroute.loaders.cartons.shares import ceiling
from stowroute.loaders.cartons.sharing import WAYS, Carton, CartonCargo, Member, Portion, share_out
from stowroute.loaders.cartons.stand_ins import Lessons, Open, StandIns, resized
from stowroute.loaders.interface import Load
from stowroute.loaders.pallets.loader import PalletLoader
from stowroute.problem.problem import Problem, Stops

MOST_TIERS = 4  # beyond that, vehicle types of much the same height get the pallets of the lowest
MOST_PALLETS = 4  # that one order's open cartons are on, in a run
OUTCOMES_PER_ORDER, MOST_OUTCOMES = 4096, 2**22


def palletizers_for(problem: Problem) -> list[tuple[Palletizer, list[int]]]:
    """Each with the vehicle types that it builds for, the highest first."""
    day, types = problem.instance, defaultdict[tuple[float, ...], list[int]](list)
    for number, vehicle in enumerate(day.vehicle_types):
        types[tuple(ceiling(kind, vehicle) for kind in day.pallet_types)].append(number)
    ceilings, cartons = sorted(types, reverse=True), sum(g.count for c in day.customers for g in c.goods if g.type)
    groups = np.array_split(np.array(ceilings), min(len(ceilings), MOST_TIERS))
    return [
        (
            Palletizer(Decks(problem, group.min(axis=0).tolist()), cartons),
            [number for own in group.tolist() for number in types[tuple(own)]],
        )
        for group in groups
    ]


class Tier:
    def __init__(
        self,
        problem: Problem,
        palletizer: Palletizer,
        vehicles: Sequence[int],
        params: CartonParams,
        tuned: Mapping[str, float],
        lessons: Lessons,
    ) -> None:
        self.problem, self.palletizer, self.vehicles, self.lessons = problem, palletizer, vehicles, lessons
        stand_ins = StandIns(problem, palletizer, params, lessons)
        self.sources, self.floor = stand_ins.sources, PalletLoader(stand_ins.problem, tuned)
        orders = [order for own in self.floor.loads.orders for order in own.values()]
        self._rows = {(order.customer, order.product): row for row, order in enumerate(orders)}
        lasts = (self.sources[order.customer][order.lines[-1].number] for order in orders)
        preferences = palletizer.decks.preferences
        cartons = [
            sorted(last.cartons.items(), key=lambda line: preferences[line[0]]) if isinstance(last, Open) else []
            for last in lasts
        ]
        self._cartons = table_of(Carton, (line for own in cartons for line in own))
        self._first_carton = np.cumsum([0, *map(len, cartons)])
        self._most_portions = MOST_PALLETS * min(len(self._cartons), MOST_DROPS * max(map(len, cartons), default=0))
        self._outcomes = np.zeros(min(OUTCOMES_PER_ORDER * len(orders), MOST_OUTCOMES) + 1, np.int64)

    def new_cargo(self, params: CartonParams, column: int, others: int) -> CartonCargo:
        pallets, decks = self.floor.new_cargo(), self.palletizer.decks
        products = range(len(self.floor.loads.kinds))  # with any piles of loose boxes, which `decks` does not know
        spans = [decks.of(product) if product in decks.first else range(0) for product in products]
        return CartonCargo(
            serves=np.isin(np.arange(len(self.problem.vehicles)), self.vehicles),
            others=others,
            column=column,
            params=params,
            efforts=np.array(EFFORTS),
            pallets=pallets._replace(orders=pallets.orders._replace(orders=pallets.orders.orders.copy())),
            site=decks.new_site(),
            decks=np.array([(span.start, span.stop) for span in spans]),
            cartons=self._cartons,
            first_carton=self._first_carton,
            left=np.zeros(len(self._cartons), np.int64),
            members=new_table(Member, MOST_DROPS),
            portions=new_table(Portion, self._most_portions),
            outcomes=self._outcomes,
        )

    def floor_on(self, cargo: CartonCargo) -> PalletLoader:
        """For one thread. It reads the last attempt from this cargo, and must make none itself."""
        floor = copy.copy(self.floor)
        vars(floor).update(cargo=cargo.pallets, kept={})
        return floor

    def with_cartons(self, cargo: CartonCargo, stops: Stops, load: Load) -> Load | None:
        """A load of the stand-ins as one of the real day. None if a pallet that it shares cannot be built."""
        day, places = self.problem.instance, {self.problem.name(stop): stop for stop in stops}
        products = {kind.product: number for number, kind in enumerate(day.pallet_types)}
        keys = [
            (products[p.product], tuple(dict.fromkeys(places[g.customer] for g in p.goods))) for p in load.pallets or ()
        ]
        if (shared := self._shared_pallets(cargo, stops, keys)) is None:
            return None
        sharing = {(product, stop) for product, customers in shared for stop in customers}
        unused = {stop: _Lines(day.customers[stop - 1]) for stop in stops}
        pallets = []
        for pallet, (product, customers) in zip(load.pallets or (), keys, strict=True):
            source = self.sources[customers[0]][pallet.goods[0].line]
            if isinstance(source, int):
                goods = (g.model_copy(update={"line": self.sources[places[g.customer]][g.line]}) for g in pallet.goods)
                pallets.append(pallet.model_copy(update={"goods": tuple(goods)}))
                continue
            if isinstance(source, Open):
                if (product, customers[0]) not in sharing:
                    shared.setdefault((product, customers), list(source.pallets))
                source = shared[product, customers].pop()
            assert source is not None
            drops = [source.cartons(drop) for drop in range(len(customers))]
            picks = (unused[stop].picks(day, pallet.product, own) for stop, own in zip(customers, drops, strict=True))
            names = [self.problem.name(stop) for stop in customers]
            boxes = self.palletizer.decks.boxes(product, self._finished(source, drops), names)
            pallets.append(pallet.model_copy(update={"goods": sum(picks, ()), "boxes": boxes}))
        return resized(load._replace(pallets=tuple(pallets)), day.pallet_types, to_decks=True)

    def _finished(self, built: Built, drops: Sequence[Cartons]) -> Built:
        """With a few greedy passes."""
        builder = self.palletizer.builder
        return interlocked(builder, finished(builder, built.deck, drops, built.top, (0,)) or built, drops)

    def _shared_pallets(
        self, cargo: CartonCargo, stops: Stops, pallets: Sequence[tuple[int, Stops]]
    ) -> dict[tuple[int, Stops], list[Built]] | None:
        """By product and customers: the pallets of each run of several orders."""
        runs: list[tuple[int, list[int]]] = []
        mixed = [own for own in pallets if len(own[1]) > 1 and self._is_open(own[1][0], own[0])]
        for product, customers in sorted(mixed, key=lambda own: (own[0], stops.index(own[1][0]))):
            if runs and runs[-1][0] == product and runs[-1][1][-1] == customers[0]:
                runs[-1][1].extend(customers[1:])
            else:
                runs.append((product, list(customers)))
        shared: dict[tuple[int, Stops], list[Built]] = {}
        is_built = True
        for product, run in runs:
            blamed: set[int] = set()
            builds = (self._built_run(cargo, product, run, way, blamed) for way in range(WAYS))
            if not (found := next(filter(None, builds), None) if len(run) <= MOST_DROPS else None):
                self.lessons.update((self.problem.name(stop), product) for stop in blamed or run)
                is_built = False
            for customers, built in found or ():
                shared.setdefault((product, customers), []).append(built)
        return shared if is_built else None

    def _is_open(self, stop: int, product: int) -> bool:
        row = self._rows[stop, product]
        return bool(self._first_carton[row + 1] > self._first_carton[row])

    def _built_run(
        self, cargo: CartonCargo, product: int, run: Sequence[int], way: int, blamed: set[int]
    ) -> list[tuple[Stops, Built]]:
        """Each pallet with its customers; none unless all can be built. Those on one that cannot are `blamed`."""
        cargo.members["order"][: len(run)] = [self._rows[stop, product] for stop in run]
        drops: dict[int, dict[int, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
        for pallet, member, kind, count in cargo.portions[: share_out(cargo, len(run), way)].tolist():
            drops[pallet][run[member]][kind] = count
        pallets = []
        for own in drops.values():
            if not (built := self.palletizer.shared(product, list(own.values()))):
                blamed.update(own)
                return []
            pallets.append((tuple(own), built))
        return pallets


class _Lines:
    """A customer's cartons that are on no pallet yet. Those of one type count towards its first lines."""

    def __init__(self, customer: Customer) -> None:
        self._name, self._left = customer.id, defaultdict[tuple[str, str | None], dict[int, int]](dict)
        for number, line in enumerate(customer.goods):
            self._left[line.product, line.type][number] = line.count

    def picks(self, day: Instance, product: str, cartons: Cartons) -> tuple[Pick, ...]:
        taken = []
        for kind, count in cartons.items():
            left = self._left[product, day.box_types[kind].id]
            for number in left:
                if own := min(left[number], count):
                    taken.append((number, own))
                    left[number], count = left[number] - own, count - own
        return tuple(Pick(customer=self._name, line=number, count=count) for number, count in sorted(taken))
