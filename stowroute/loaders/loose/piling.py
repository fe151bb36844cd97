"""Putting each customer's loose boxes into piles, once, whatever route they go on.

A few equal boxes stay single, so that the floor can stack them with other customers' of that type. More of them make
straight columns. Any others are piled up by the box loader, each pile on the base of the largest box that is left.
"""

import copy
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from stowroute.instances.instance import BoxType, Costs, Goods, Instance, VehicleType
from stowroute.instances.limits import MOST_PALLETS
from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.problem.budget import Budget
from stowroute.problem.doors import box_passes, box_turns
from stowroute.problem.piles import Pile
from stowroute.problem.problem import Problem, limit
from stowroute.problem.resting import heaviest_on, resting_table

FEW = 8  # single boxes of one type, or columns of them, in one order
DIGITS = 9  # of a pile's sizes, which are sums of floats

Sides = tuple[float, ...]  # along, across and up


class Piled(NamedTuple):
    """So many equal piles of one customer's."""

    boxes: tuple[Box, ...]  # as in `Pile`
    piles: int


class Pose(NamedTuple):
    """How the boxes of one type stand on the floor."""

    sides: Sides
    headroom: float  # of the lowest vehicle that takes one so
    column: int  # the most that the rules let stand squarely on each other


class _PileLoader(BoxLoader):
    def filled(self, place: int, counts: Sequence[int], room: Sides) -> tuple[Sequence[int], tuple[Box, ...]]:
        """What one greedy pass gets into this room, of so many boxes of each line."""
        (cargo,) = self._filling_cargoes(1, len(counts))
        cargo.holds[0] = [self.loads.grid.room(side) for side in room]
        filled = self.fill(0, (place,), Budget(), widest=0, counts=[counts])
        return filled.counts[0], filled.load.boxes or ()


class Piler:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.day = problem, problem.instance
        self.kinds = {kind.id: kind for kind in self.day.box_types}
        most = Counter[str]()  # by type, in one line
        for line in (line for customer in self.day.customers for line in customer.boxes if line.count):
            most[line.type] = max(most[line.type], line.count)
        (groups, may_rest), heaviest = resting_table(self.day), heaviest_on(self.day)
        self.poses = {
            kind.id: self._pose(kind, most[kind.id], bool(may_rest[groups[n], n] and kind.weight <= heaviest[n]))
            for n, kind in enumerate(self.day.box_types)
            if kind.id in most
        }
        # The floor takes a pile's weight to lie in its middle, which only that of a straight column surely does.
        self._only_columns = bool(self.day.rules.axles or self.day.rules.side_share or self.day.costs.side_offset)

    def _pose(self, kind: BoxType, count: int, bears_its_like: bool) -> Pose:
        """The one that the most vehicle types take, and in which so many boxes need the least floor."""
        options = []
        for sides in box_turns(kind):
            heights = [v.height or 0 for v in self.day.vehicle_types if _stands_in(kind, sides, v)]
            pose = Pose(sides, min(heights, default=sides[2]), self._column(kind, sides) if bears_its_like else 1)
            floor = sides[0] * sides[1] * math.ceil(count / _under_the_roof(pose))
            options.append((-len(heights), floor, pose))
        return min(options, key=lambda option: option[:2])[2]

    def _column(self, kind: BoxType, sides: Sides) -> int:
        rules, carried = self.day.rules, limit(kind.max_top_load)
        if rules.stacking.startswith("bearing"):
            carried = min(carried, (kind.bearing or 0) * sides[0] * sides[1])
        above = carried / kind.weight * (1 + 1e-12) if kind.weight else math.inf
        if rules.lift and kind.weight > rules.lift.weight:
            above = min(above, (rules.lift.height + TOLERANCE / 2) / sides[2])
        return 1 + int(min(above, MOST_PALLETS))

    def piles(self, place: int, counts: Sequence[int]) -> list[Piled]:
        """Of so many boxes of each of this customer's lines."""
        by_type = self._by_type(place, counts)
        columns = sum(count / _under_the_roof(self.poses[name]) for name, count in by_type.items())
        if self._only_columns or (len(by_type) < 2 and columns <= FEW):
            return [piled for name, count in by_type.items() for piled in self._in_columns(name, count)]
        return [Piled(*alike) for alike in Counter(self._by_the_box_loader(place, counts)).items()]

    def _by_type(self, place: int, counts: Sequence[int]) -> Counter[str]:
        by_type = Counter[str]()
        for line, count in zip(self.day.customers[place - 1].boxes, counts, strict=True):
            by_type[line.type] += count
        return +by_type

    def _in_columns(self, name: str, count: int) -> Iterator[Piled]:
        high = _under_the_roof(self.poses[name])
        columns = count // high if count > FEW and high > 1 else 0
        if columns:
            yield Piled(self._column_of(name, high), columns)
        if count > columns * high:
            yield Piled(self._column_of(name, 1), count - columns * high)

    def _column_of(self, name: str, count: int) -> tuple[Box, ...]:
        length, width, height = self.poses[name].sides
        alike: dict[str, Any] = {
            "customer": "",
            "type": name,
            "x": 0.0,
            "y": 0.0,
            "length": length,
            "width": width,
            "height": height,
        }
        return tuple(Box.model_construct(z=round(level * height, DIGITS), **alike) for level in range(count))

    def _by_the_box_loader(self, place: int, counts: Sequence[int]) -> Iterator[tuple[Box, ...]]:
        lines, left = self.day.customers[place - 1].boxes, np.array(counts)
        while by_type := self._by_type(place, left.tolist()):
            base = max(by_type, key=lambda name: math.prod(self.poses[name].sides[:2]))
            taken, boxes = self._loader.filled(place, left.tolist(), self._room(self.poses[base], by_type))
            if len(boxes) < 2:
                left[next(n for n, line in enumerate(lines) if line.type == base and left[n])] -= 1
                yield self._column_of(base, 1)
            else:
                left -= taken
                yield tuple(box.model_copy(update={"customer": ""}) for box in boxes)

    def _room(self, base: Pose, left: Counter[str]) -> Sides:
        """The base is doubled while it stays narrow and the boxes would fill it. Many piles are slow to place."""
        volume = sum(math.prod(self.poses[name].sides) * count for name, count in left.items())
        sides, widest = list(base.sides[:2]), min(vehicle.width or 0 for vehicle in self.day.vehicle_types) / 2
        while 2 * min(sides) <= widest and 2 * math.prod(sides) * base.headroom <= volume:
            sides[sides.index(min(sides))] *= 2
        return *sides, base.headroom

    @cached_property
    def _loader(self) -> _PileLoader:
        """Of a day of these boxes alone, with one hold that is as large as any room."""
        day, fleet = self.day, self.day.vehicle_types
        sides = [side for pose in self.poses.values() for side in pose.sides]
        side = max(*sides, *(vehicle.width or 0 for vehicle in fleet))
        # The other holds only bring the fleet's heights onto the grid.
        heights = sorted({side, *(vehicle.height or side for vehicle in fleet)}, reverse=True)
        holds = [VehicleType.model_construct(id="pile", length=side, width=side, height=height) for height in heights]
        rules = day.rules.model_copy(update={"unloading": "straight"})
        changes = {"pallet_types": (), "vehicle_types": tuple(holds), "rules": rules, "costs": Costs()}
        problem = copy.copy(self.problem)
        problem.instance, problem.collects_pieces = day.model_copy(update=changes), False
        problem.vehicles = self.problem.vehicles[:1].copy()
        problem.vehicles["max_weight"] = problem.vehicles["max_volume"] = np.inf
        return _PileLoader(problem)

    def as_pallets(self, day: Instance, piles: Sequence[Sequence[Piled]]) -> Instance:
        """The day with these piles, by customer, in place of its boxes: as further lines, of ready pallets."""
        totals = Counter[tuple[Box, ...]]()
        for piled in (piled for own in piles for piled in own):
            totals[piled.boxes] += piled.piles
        prefix = max((kind.product for kind in day.pallet_types), key=len)  # so that no name is taken
        kinds = {boxes: self._pile(f"{prefix} {n}", boxes, count) for n, (boxes, count) in enumerate(totals.items())}

        def line(piled: Piled) -> Goods:
            kind = kinds[piled.boxes]
            weight = sum(own.weight for own in kind.box_types) * piled.piles
            return Goods.model_construct(product=kind.product, count=piled.piles, weight=weight, ready=True)

        customers = tuple(
            customer.model_copy(update={"goods": (*customer.goods, *map(line, own)), "boxes": ()})
            for customer, own in zip(day.customers, piles, strict=True)
        )
        return day.model_copy(update={"customers": customers, "pallet_types": (*day.pallet_types, *kinds.values())})

    def _pile(self, name: str, boxes: tuple[Box, ...], count: int) -> Pile:
        kinds = tuple(self.kinds[box.type] for box in boxes)
        ends = zip(*((box.x + box.length, box.y + box.width, box.z + box.height) for box in boxes), strict=True)
        length, width, height = (round(max(own), DIGITS) for own in ends)
        return Pile.model_construct(
            product=name,
            length=length,
            width=width,
            height=height,
            rotate=all(kind.rotate != "fixed" for kind in kinds),
            max_stack=1 if boxes[1:] else min(self.poses[kinds[0].id].column, count),
            boxes=boxes,
            box_types=kinds,
        )


def _stands_in(kind: BoxType, sides: Sides, vehicle: VehicleType) -> bool:
    """Turned on the spot if need be, and if it may be."""
    hold = np.array([vehicle.length, vehicle.width, vehicle.height], float) + TOLERANCE
    ways = [sides] if kind.rotate == "fixed" else [sides, (sides[1], sides[0], sides[2])]
    return box_passes(kind, vehicle) and any((way <= hold).all() for way in ways)


def _under_the_roof(pose: Pose) -> int:
    return max(min(pose.column, int((pose.headroom + TOLERANCE / 2) / pose.sides[2])), 1)
