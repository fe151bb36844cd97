"""Choosing which orders top up, with as few mixed orders as the floor allows. The floor's answers come back as cuts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from stowroute.cpsat_model.floor import MAIN, Shape
from stowroute.cpsat_model.solving import solved
from stowroute.instances.cargo import COMPARTMENTS
from stowroute.instances.instance import PalletType
from stowroute.problem.budget import Budget
from stowroute.problem.orders import Order, Picked, pallet_count, pick

TARE_STEPS = 10**12


class Run(NamedTuple):
    """Consecutive orders of one product, each of which tops up the one before."""

    product: int
    start: int
    orders: int
    pallets: tuple[Picked, ...]


def runs_of(kind: PalletType, orders: Sequence[Order]) -> Iterator[Run]:
    """A run whose last order saves no pallet is left out: ending it sooner mixes less and blocks no more."""
    for start in range(len(orders)):
        unmixed, most_saved = 0, -1
        for end in range(start + 1, len(orders) + 1):
            unmixed += pallet_count(kind, orders[end - 1 : end])
            pallets = pick(kind, orders[start:end])
            if sum(len(pallet.customers) - 1 for pallet in pallets) < end - start - 1:
                break
            if unmixed - len(pallets) > most_saved:
                most_saved = unmixed - len(pallets)
                yield Run(orders[start].product, start, end - start, tuple(pallets))


class PickingModel:
    """The compartments' `lengths` add up to `room`, which is the floor's length less the partitions."""

    def __init__(
        self,
        kinds: Sequence[PalletType],
        shapes: Sequence[Shape],
        stack_limits: Sequence[int],
        orders: dict[int, list[Order]],
        floor: tuple[int, int],
        spare_weight: float,
        cap: int,
    ) -> None:
        self.model = model = cp_model.CpModel()
        self.kinds, self.shapes, self.stack_limits = kinds, shapes, stack_limits
        self.room, width = floor
        self.runs = {run: model.new_bool_var("") for p in orders for run in runs_of(kinds[p], orders[p])}
        self.zone = [COMPARTMENTS.index(kind.compartment) for kind in kinds]
        self.lengths: dict[int, Any] = {z: model.new_int_var(0, self.room, "") for z in sorted({*self.zone} - {MAIN})}
        self.lengths[MAIN] = self.room - sum(self.lengths.values())
        self._pick_each_once(orders)
        self._fit_by_area(width)
        self._carry_tare(spare_weight)
        self.mixed = sum((run.orders - 1) * chosen for run, chosen in self.runs.items())
        model.add(self.mixed <= cap)
        model.minimize(self.mixed)

    def _pick_each_once(self, orders: dict[int, list[Order]]) -> None:
        for product, listed in orders.items():
            own = [run for run in self.runs if run.product == product]
            for position in range(len(listed)):
                self.model.add_exactly_one(self.runs[run] for run in own if 0 <= position - run.start < run.orders)

    def _fit_by_area(self, width: int) -> None:
        for zone, length in self.lengths.items():
            shapes = {run: self.shapes[run.product] for run in self.runs if self.zone[run.product] == zone}
            # In lengths of floor, rounded down, so that a fine grid cannot overflow.
            areas = [
                len(run.pallets) * s.length * s.width // (width * self.stack_limits[run.product]) * self.runs[run]
                for run, s in shapes.items()
            ]
            self.model.add(sum(areas) <= length)

    def _carry_tare(self, spare_weight: float) -> None:
        tares = {run: self.kinds[run.product].tare * len(run.pallets) for run in self.runs}
        if sum(tares.values()) > spare_weight:
            scale = TARE_STEPS / max(sum(tares.values()), 1e-9)
            # One step more for each run makes up for any product that rounding has carried over a whole number.
            most = int(max(spare_weight * scale, -TARE_STEPS)) + len(tares)
            self.model.add(sum(int(tare * scale) * self.runs[run] for run, tare in tares.items()) <= most)

    def solve(self, budget: Budget) -> tuple[list[Run] | None, bool]:
        """The runs of a picking with the fewest mixed orders, and whether that, or that there is none, is proven."""
        answer = solved(self.model, budget.within(5, workers=1))
        if not (answer.found and answer.proven):
            return None, answer.proven
        return [run for run, chosen in self.runs.items() if answer.solver.value(chosen)], True

    def shapes_need(self, zone: int, chosen: Sequence[Run], length: int) -> None:
        """A lifted cut: every picking with at least the places on the floor that these runs fill needs this length."""
        enough, counts = [], Counter(self._group(run) for run in chosen for _ in run.pallets)
        for group, count in counts.items():
            runs = [run for run in self.runs if self.zone[run.product] == zone and self._group(run) == group]
            count -= (count - 1) % self.stack_limits[runs[0].product]  # so many begin as many stacks
            enough.append(self.model.new_bool_var(""))
            self.model.add(sum(len(run.pallets) * self.runs[run] for run in runs) < count).only_enforce_if(~enough[-1])
        self._need(zone, length, enough)

    def _group(self, run: Run) -> Shape | int:
        """Pallets of one shape count alike, unless they stack."""
        return self.shapes[run.product] if self.stack_limits[run.product] == 1 else run.product

    def runs_need(self, zone: int, runs: Sequence[Run], length: int) -> None:
        self._need(zone, length, [self.runs[run] for run in runs])

    def forbid(self, runs: Sequence[Run]) -> None:
        self.model.add_bool_or([~self.runs[run] for run in runs])

    def _need(self, zone: int, length: int, condition: list[Any]) -> None:
        self.model.add(self.lengths[zone] >= length).only_enforce_if(condition)
