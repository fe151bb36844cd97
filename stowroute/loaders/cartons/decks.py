"""The day's decks and cartons in the box loader's terms, and what Python asks of `building.py`."""

import copy
import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple, cast

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.instances.instance import BoxType, PalletType, VehicleType
from stowroute.instances.limits import MOST_BOXES
from stowroute.instances.measures import volume_of_a_cube
from stowroute.instances.plan import Box
from stowroute.instances.records import DECIMALS, TOLERANCE
from stowroute.jit.records import Table, new_table, table_of
from stowroute.jit.reference import by_reference
from stowroute.loaders.boxes.blocks.filling import POLL
from stowroute.loaders.boxes.blocks.state import BEST, new_building
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import ENDLESS, Patch, Placed
from stowroute.loaders.boxes.tables import new_cargo
from stowroute.loaders.cartons.building import MOST_DROPS, Deck, Site, run_build
from stowroute.loaders.cartons.parameters import BY_BASE, BY_DENSITY, BY_VOLUME, INTERLOCKING, LOWER_FIRST, ON_A_DECK
from stowroute.loaders.interface import most_pieces
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, limit

Cartons = Mapping[int, int]  # by box type: so many, and never 0
LEAST_CARTONS, LEAST_LOTS = 400, 256  # on one pallet, for which there is always working space
# What holds for a vehicle's load as a whole, or for the way to its door, says nothing of a pallet's.
OF_A_HOLD = {"reach": None, "loading_reach": None, "pattern": "free", "axles": False, "side_share": None}


class Built(NamedTuple):
    """The cartons on one pallet. A row's `stop` counts the pallet's own orders, from the top down."""

    deck: int
    rows: Table[Placed]
    is_whole: bool  # whether it has all that was offered

    @property
    def top(self) -> int:
        return int(self.rows["top"].max(initial=0))

    def cartons(self, drop: int = 0) -> dict[int, int]:
        counts: dict[int, int] = {}
        for kind, count in self.rows[self.rows["stop"] == drop][["kind", "boxes"]].tolist():
            counts[kind] = counts.get(kind, 0) + count
        return counts

    def one_by_one(self) -> list[tuple[int, ...]]:
        """In building order: the last stop's first, and each stop's from the deck up, type by type.

        Each is its drop, negated; its `z`, box type, `x` and `y`; and its three sides.
        """
        placed, fields = [], ["stop", "kind", "x", "y", "z", "far", "right", "top", "along", "across", "up"]
        for drop, kind, x0, y0, z0, far, right, top, *size in self.rows[fields].tolist():
            xs, ys, zs = range(x0, far, size[0]), range(y0, right, size[1]), range(z0, top, size[2])
            placed += [(-drop, z, kind, x, y, *size) for z in zs for x in xs for y in ys]
        return sorted(placed)


class Decks:
    """For pallets that may be so high, by product; 0 for a product that is not built."""

    def __init__(self, problem: Problem, heights: Sequence[float]) -> None:
        day = problem.instance
        self.kinds, self.heights = day.pallet_types, heights
        self._products: list[int] = np.flatnonzero(heights).tolist()
        self.first = {product: 2 * at for at, product in enumerate(self._products)}  # of its decks
        holds = [hold for product in self.first for hold in _holds(self.kinds[product], heights[product])]
        rules = day.rules.model_copy(update=OF_A_HOLD | {"unloading": "straight"})
        as_boxes = copy.copy(problem)
        changes = {"customers": (), "pallet_types": (), "vehicle_types": tuple(holds), "rules": rules}
        as_boxes.instance = day.model_copy(update=changes | {"costs": type(day.costs)()})
        self.loads = loads = BoxLoads(as_boxes)
        self.numbers = {kind.id: number for number, kind in enumerate(loads.kinds)}
        self.volumes = np.array([float(math.prod(ways[0])) for ways in loads.turns])
        self.rooms = [float(math.prod(hold)) for hold in loads.holds]
        self.limits = table_of(Deck, self._limits(volume_of_a_cube(day.units.length, day.units.volume)))
        lines = [(self.numbers[g.type], g.count) for c in day.customers for g in c.goods if g.type]
        sizes = ((self.volumes.item(kind), count) for kind, count in lines)
        self.most_cartons = max(
            most_pieces(max(self.rooms), sizes, MOST_BOXES, "box_types", "fit one pallet"), LEAST_CARTONS
        )
        self.most_lots = max(LEAST_LOTS, *(len(customer.goods) for customer in day.customers), 0)
        self.preferences, self._model = self._preferences(), cast(BoxCargo | None, None)
        self._sides = [{loads.grid.cargo(s): loads.grid.placed(s) for s in _sides(k)} for k in loads.kinds]

    def _preferences(self) -> np.ndarray:
        """What is preferred is placed first, and so lies low: broad, dense and large cartons."""
        bases = np.array([float(max(along * across for along, across, _ in ways)) for ways in self.loads.turns])
        density = self.loads.weights / self.volumes
        density = np.maximum(density / (density.max() or 1), 0.01)
        by_size = (bases / bases.max()) ** BY_BASE * (self.volumes / self.volumes.max()) ** BY_VOLUME
        return np.asarray(by_size * density**BY_DENSITY)

    def _limits(self, cube: float) -> Iterator[tuple[float, float, int]]:
        grid = self.loads.grid
        step = cube * (float(grid.step) * grid.stretch) ** 3
        for kind in (self.kinds[product] for product in self.first):
            weight, volume = limit(kind.max_weight) + TOLERANCE / 2, (limit(kind.max_volume) + TOLERANCE / 2) / step
            edge = max(math.ceil(Fraction(kind.overhang) / grid.step - Fraction(1, 10**9)), 0)
            yield from ((weight, volume, 0), (weight, volume, edge))

    def of(self, product: int) -> range:
        """The decks that are worth trying."""
        return range(self.first[product], self.first[product] + 1 + bool(self.kinds[product].overhang))

    def product_of(self, built: Built) -> int:
        return self._products[built.deck // 2]

    def volume(self, cartons: Cartons) -> float:
        return sum(self.volumes.item(kind) * count for kind, count in cartons.items())

    def weight(self, cartons: Cartons) -> float:
        return sum(self.loads.weights.item(kind) * count for kind, count in cartons.items())

    def new_site(self) -> Site:
        """Fresh working space. All are alike, so that a pallet comes out the same in each."""
        lots, places, most = self.most_lots, MOST_DROPS + 1, self.most_cartons
        building = new_building(ON_A_DECK, lots, lots, most, ON_A_DECK.widest, ON_A_DECK.most_blocks)
        self._model = model = self._model or new_cargo(self.loads, self.volumes.tolist(), most, building, {})
        boxes = model._replace(
            # All of a pallet's orders go on together, as a large carton for an early stop may need the deck.
            rules=model.rules._replace(on_deck=True, in_drops=False),
            holds=np.array(self.loads.holds, np.int64),
            lines=np.zeros((lots, 2), np.int64),
            first_line=np.zeros(places, np.int64),
            shares=np.zeros((places, 3)),
            lanes=np.full(places, ENDLESS),
            passing=np.zeros(most),
            patches=new_table(Patch, most),
            building=building,
        )
        return Site(boxes, self.limits.copy(), self.preferences, LOWER_FIRST, np.arange(MOST_DROPS))

    def boxes(self, product: int, built: Built, customers: Sequence[str]) -> tuple[Box, ...]:
        """In the plan's terms. `customers` is by drop."""
        length, edge = self.loads.grid.length, self.kinds[product].overhang * (built.deck % 2)
        return tuple(
            Box(
                customer=customers[-drop],
                type=self.loads.kinds[kind].id,
                x=round(length(x) - edge, DECIMALS) if edge else length(x),
                y=round(length(y) - edge, DECIMALS) if edge else length(y),
                z=length(z),
                length=self._sides[kind][along],
                width=self._sides[kind][across],
                height=self._sides[kind][up],
            )
            for drop, z, kind, x, y, along, across, up in built.one_by_one()
        )


class Builder:
    """One thread's working space."""

    def __init__(self, decks: Decks) -> None:
        site = decks.new_site()
        layering = site.boxes._replace(building=site.boxes.building._replace(params=INTERLOCKING))
        self.decks, self._sites = decks, (by_reference(site), by_reference(site._replace(boxes=layering)))

    def build(
        self,
        deck: int,
        drops: Sequence[Cartons],
        width: int = 0,
        seed: int = 0,
        *,
        height: int | None = None,
        values: np.ndarray | None = None,
        weighed: bool = True,
        interlocking: bool = False,
    ) -> Built:
        """As much as fits, of orders from the top down. `values` is by box type, as in `Offer`."""
        site, decks = self._sites[interlocking], self.decks
        lines = np.array([(drop, *line) for drop, own in enumerate(drops) for line in own.items()], np.int64)
        lines, building = lines.reshape(-1, 3), site.boxes.building
        site.boxes.holds[deck, 2] = height or decks.loads.holds[deck][2]
        site.decks["max_weight"][deck] = decks.limits["max_weight"][deck] if weighed else np.inf
        worth = np.ones(len(lines)) if values is None else values[lines[:, 1]]
        run_build(site, lines, worth, deck, len(drops), width, seed)
        is_whole = building.loads["boxes"][BEST] == lines[:, 2].sum()
        return Built(deck, building.placed[BEST, : building.loads["rows"][BEST]].copy(), bool(is_whole))

    @contextmanager
    def within(self, budget: Budget) -> Iterator[None]:
        """Once the budget is spent, each build ends at once with what it has."""
        halt, ended = self._sites[0].boxes.building.halt, threading.Event()

        def watch() -> None:
            while not ended.wait(POLL):
                halt[0] = budget.spent

        (watcher := threading.Thread(target=watch, daemon=True)).start()
        try:
            yield
        finally:
            ended.set()
            watcher.join()
            halt[0] = 0


def _sides(kind: BoxType) -> tuple[float, float, float]:
    return kind.length, kind.width, kind.height


def _holds(kind: PalletType, height: float) -> Iterator[VehicleType]:
    for edge in (0, 2 * kind.overhang):
        yield VehicleType.model_construct(
            id=kind.product, length=kind.length + edge, width=kind.width + edge, height=height
        )
