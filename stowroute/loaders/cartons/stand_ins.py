"""Days of plain pallets that stand in for a day of cartons, so that the pallet loader need not know of them."""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from stowroute.instances.instance import Customer, Goods, PalletType
from stowroute.instances.plan import Pallet
from stowroute.instances.records import DECIMALS, TOLERANCE
from stowroute.loaders.cartons.decks import Built, Cartons, Decks
from stowroute.loaders.cartons.palletizing import Palletizer, Pallets, together
from stowroute.loaders.cartons.parameters import CartonParams
from stowroute.loaders.cartons.shares import least_shares
from stowroute.loaders.interface import Load
from stowroute.problem.problem import Problem, limit

GRAINS = 2**30  # in a pallet of the relaxed day
TOO_LARGE = 2.0  # in pallets: the volume of an item that fits none
LEAST_SHARE = 0.001  # of its last pallet, that an order takes
GOOD_LUCK, BAD_LUCK = 0.5, 0.2  # the part of a trial's difference from the usual that is put down to chance


class Open(NamedTuple):
    """An order's last pallets. They are used as they are, unless it shares one."""

    pallets: Pallets
    cartons: Cartons


Lessons = Counter[tuple[str, int]]  # by customer and product: its shared pallets that could not be built
# What a line of the stand-in day is: the number of a line of the real one, a full pallet, or what is open.
Source = int | Built | Open | None


def cartons_of(decks: Decks, customer: Customer) -> dict[str, dict[int, int]]:
    """By product."""
    orders: dict[str, dict[int, int]] = defaultdict(dict)
    for line in customer.goods:
        if line.type and line.count:
            own, kind = orders[line.product], decks.numbers[line.type]
            own[kind] = own.get(kind, 0) + line.count
    return orders


def _changed(problem: Problem, kinds: Iterable[PalletType], orders: Iterable[Sequence[Goods]] | None = None) -> Problem:
    """Each pallet is as large as the floor that its overhang needs."""
    day, changed = problem.instance, copy.copy(problem)
    fields: dict[str, Any] = {"pallet_types": tuple(map(_with_its_overhang, kinds))}
    if orders is not None:
        pairs = zip(day.customers, orders, strict=True)
        fields["customers"] = tuple(customer.model_copy(update={"goods": tuple(goods)}) for customer, goods in pairs)
    changed.instance = day.model_copy(update=fields)
    return changed


def _with_its_overhang(kind: PalletType) -> PalletType:
    sides = {side: round(getattr(kind, side) + 2 * kind.overhang, DECIMALS) for side in ("length", "width")}
    return kind.model_copy(update=sides | {"overhang": 0.0}) if kind.overhang else kind


def with_overhangs(problem: Problem) -> Problem:
    """The day's own lines, for the floor alone."""
    return _changed(problem, problem.instance.pallet_types)


def resized(load: Load, kinds: Sequence[PalletType], to_decks: bool) -> Load:
    """From the floor that each pallet needs to its deck, or back."""
    if not (overhanging := {kind.product: kind for kind in kinds if kind.overhang}):
        return load

    def shifted(place: float, product: str) -> float:
        edge = overhanging[product].overhang if product in overhanging else 0
        return round(place + (edge if to_decks else -edge), DECIMALS) if edge else place

    def one(piece: Any) -> Any:
        if not (isinstance(piece, Pallet) and (kind := overhanging.get(piece.product))):
            return piece
        kind = kind if to_decks else _with_its_overhang(kind)
        length, width = sorted((kind.length, kind.width), reverse=piece.length > piece.width)
        places = {n: shifted(at, piece.product) for n in ("x", "y", "lane") if (at := getattr(piece, n)) is not None}
        return piece.model_copy(update=places | {"length": length, "width": width})

    pieces = (*(load.pallets or ()), *(piece for own in load.collected or () for piece in own))
    products = {piece.id: piece.product for piece in pieces if isinstance(piece, Pallet)}
    return load._replace(
        pallets=load.pallets and tuple(map(one, load.pallets)),
        collected=load.collected and tuple(tuple(map(one, own)) for own in load.collected),
        moves=load.moves
        and tuple(
            tuple(move.model_copy(update={"lane": shifted(move.lane, products[move.pallet])}) for move in own)
            for own in load.moves
        ),
    )


def _line(product: str, count: int, volume: float | None, weight: float, ready: bool = False) -> Goods:
    return _LINE.model_copy(
        update={"product": product, "count": count, "volume": volume, "weight": weight, "ready": ready}
    )


_LINE = Goods(product="any", count=1, volume=1, weight=1)


def relaxed(problem: Problem) -> Problem:
    """Each order's cartons are sand, of just what they take at the least. So no real load needs fewer pallets."""
    day = problem.instance
    shares, built = least_shares(day), day.built_products

    def as_sand(customer: Customer) -> Iterator[Goods]:
        sums: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for line in (line for line in customer.goods if line.count):
            if line.type:
                sums[line.product][0] += shares[line.product, line.type] * line.count
                sums[line.product][1] += line.weight
            else:
                yield line.model_copy(update={"volume": None}) if line.product in built else line
        for product, (share, weight) in sums.items():
            grains = max(math.floor(share * GRAINS * (1 - 1e-9)), 1)
            yield _line(product, grains, float(grains), weight)

    of_sand = {"max_volume": float(GRAINS), "max_weight": None}
    kinds = (kind.model_copy(update=of_sand) if kind.product in built else kind for kind in day.pallet_types)
    return _changed(problem, kinds, (list(as_sand(customer)) for customer in day.customers))


class StandIns:
    """An order of cartons is its full pallets, which are ready, and one line for the rest, with its volume in pallets.

    That volume is only a guess at what the rest takes of a shared pallet. Alone, it has just the pallets that it was
    built on.
    """

    def __init__(self, problem: Problem, palletizer: Palletizer, params: CartonParams, lessons: Lessons) -> None:
        day, decks = problem.instance, palletizer.decks
        self._palletizer, self._params, self._lessons = palletizer, params, lessons
        self._products = {kind.product: number for number, kind in enumerate(day.pallet_types)}
        # Axles are weighed by the stand-ins, so an order is then never shared out in other portions than theirs.
        self._is_weighed = day.rules.axles or day.rules.side_share is not None or day.costs.side_offset > 0
        self._built = day.built_products
        self.sources: list[list[Source]] = [[], *map(self._sources_of, day.customers)]  # by place and line
        fills: dict[int, list[float]] = defaultdict(list)
        for source in (source for own in self.sources for source in own if isinstance(source, Open)):
            product = decks.product_of(source.pallets[0])
            fills[product].append(palletizer.fill(product, source.cartons))
        self._usual_fills = {product: fmean(own) for product, own in fills.items()}
        kinds = (
            kind.model_copy(
                update={"max_volume": 1.0, "height": kind.height or self._stacked_height(kind, decks.heights[product])}
            )
            if kind.product in self._built
            else kind
            for product, kind in enumerate(day.pallet_types)
        )
        pairs = zip(day.customers, self.sources[1:], strict=True)
        self.problem = _changed(problem, kinds, ([self._as_line(c, source) for source in own] for c, own in pairs))

    @staticmethod
    def _stacked_height(kind: PalletType, height: float) -> float | None:
        return height if kind.max_stack > 1 else None

    def _sources_of(self, customer: Customer) -> list[Source]:
        sources: list[Source] = [number for number, line in enumerate(customer.goods) if not line.type]
        for product, cartons in cartons_of(self._palletizer.decks, customer).items():
            if not (pallets := self._palletizer.pallets(self._products[product], cartons)):
                sources.append(None)
                continue
            is_wary = self._is_weighed or self._lessons[customer.id, self._products[product]]
            first_open = max(len(pallets) - (1 if is_wary else self._params.open_pallets), 0)
            sources += [*pallets[:first_open], Open(pallets[first_open:], together(pallets[first_open:]))]
        return sources

    def _as_line(self, customer: Customer, source: Source) -> Goods:
        decks = self._palletizer.decks
        if source is None:
            return _line(next(line.product for line in customer.goods if line.type), 1, TOO_LARGE, 0.0)
        if isinstance(source, int):
            line = customer.goods[source]
            if line.product not in self._built or not line.count:
                return line
            most = limit(decks.kinds[self._products[line.product]].max_volume) + TOLERANCE
            return line.model_copy(update={"volume": TOO_LARGE * line.count * ((line.volume or 0) / line.count > most)})
        if isinstance(source, Built):
            return _line(decks.kinds[decks.product_of(source)].product, 1, None, decks.weight(source.cartons()), True)
        product, pallets = decks.product_of(source.pallets[0]), len(source.pallets)
        share = self._share(product, source.cartons) * (
            1 + self._params.lesson * (3 ** self._lessons[customer.id, product] - 1)
        )
        share = min(max(share, pallets - 1 + LEAST_SHARE), pallets)
        slices = 1 if self._is_weighed else min(sum(source.cartons.values()) // 2 * 2, self._params.slices) or 1
        return _line(decks.kinds[product].product, slices, share, decks.weight(source.cartons))

    def _share(self, product: int, cartons: Cartons) -> float:
        """Of a pallet, by the order's trial. With many box types that is luck in part, so its product's count too."""
        decks = self._palletizer.decks
        volume, fill = decks.volume(cartons), self._palletizer.fill(product, cartons)
        variety = 1 - sum((decks.volume({kind: count}) / volume) ** 2 for kind, count in cartons.items())
        usual = self._usual_fills[product]
        fill += variety * (usual - fill) * (GOOD_LUCK if fill > usual else BAD_LUCK)
        fill -= min(variety * self._params.caution * math.sqrt(max(1 - usual, 0)), fill / 2)
        deck = decks.of(product)[-1]
        return volume / min(max(fill, LEAST_SHARE) * decks.rooms[deck], decks.limits["max_volume"].item(deck))
