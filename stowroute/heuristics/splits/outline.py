"""A district while it is being changed: its visits are chosen, but some amounts are only estimated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from stowroute.heuristics.splits.amounts import Amount, plus
from stowroute.heuristics.splits.stowing import Stower
from stowroute.heuristics.splits.trips import Prices, SplitPlan, Tally, Trip
from stowroute.problem.problem import Stops


@dataclass(slots=True, eq=False)
class Run:
    """A trip in outline."""

    stops: Stops = ()
    settled: dict[int, Amount] = field(default_factory=dict)  # by customer: what stays aboard
    shares: dict[int, float] = field(default_factory=dict)  # by customer: the share of what waits that it is to take
    trip: Trip | None = None  # while its load still holds
    extra: float = 0  # of its last load
    is_full: bool = False  # whether it has left something behind

    @classmethod
    def of(cls, trip: Trip) -> "Run":
        return cls(trip.stops, dict(zip(trip.stops, trip.amounts, strict=True)), {}, trip, trip.extra)


@dataclass(slots=True, eq=False)
class Shift:
    """A duty in outline."""

    vehicle: int
    runs: list[Run]

    @property
    def trips(self) -> tuple[Stops, ...]:
        return tuple([run.stops for run in self.runs])


@dataclass(slots=True)
class Outline:
    shifts: list[Shift]
    absent: list[int]
    spare: list[float]  # by vehicle type
    waiting: dict[int, Amount] = field(default_factory=dict)  # by customer: what is aboard no trip
    most_weight: float = math.inf  # that a load is to have, where the loads are being levelled

    @classmethod
    def of(cls, plan: SplitPlan, fleet: list[float]) -> "Outline":
        shifts, spare = [Shift(duty[0].vehicle, list(map(Run.of, duty))) for duty in plan.duties], list(fleet)
        for shift in shifts:
            spare[shift.vehicle] -= 1
        return cls(shifts, list(plan.absent), spare)

    def copy(self) -> "Outline":
        shifts = [
            Shift(shift.vehicle, [replace(run, settled={**run.settled}, shares={**run.shares}) for run in shift.runs])
            for shift in self.shifts
        ]
        return Outline(shifts, [*self.absent], [*self.spare], {**self.waiting}, self.most_weight)

    def runs(self) -> Iterator[tuple[Shift, Run]]:
        return ((shift, run) for shift in self.shifts for run in shift.runs)

    def take_off(self, run: Run, customer: int) -> None:
        amount = run.settled.pop(customer)
        self.waiting[customer] = plus(self.waiting[customer], amount) if customer in self.waiting else amount
        run.stops, run.trip = tuple([stop for stop in run.stops if stop != customer]), None

    def change_vehicle(self, shift: Shift, vehicle: int) -> None:
        if vehicle != shift.vehicle:
            self.spare[shift.vehicle] += 1
            self.spare[vehicle] -= 1
            shift.vehicle = vehicle
            for run in shift.runs:
                run.trip, run.is_full = None, False

    def drop_empty_runs(self) -> None:
        for shift in self.shifts:
            shift.runs = [run for run in shift.runs if run.stops]
            self.spare[shift.vehicle] += not shift.runs
        self.shifts = [shift for shift in self.shifts if shift.runs]

    def tally(self, prices: Prices, stower: Stower, hope: float = 0.0) -> Tally:
        """`hope` is the share of its last extra that a load which must be made again is expected to save."""
        runs = [run for shift in self.shifts for run in shift.runs]
        return Tally(
            [shift.vehicle for shift in self.shifts],
            sum([prices.duty(shift.vehicle, shift.trips) for shift in self.shifts]),
            sum([run.extra * (1 if run.trip else 1 - hope) for run in runs]),
            sum([len(run.stops) for run in runs]),
            [self._weight(run, stower) for run in runs] if prices.costs.weight_gap else (),
            self.absent,
        )

    def _weight(self, run: Run, stower: Stower) -> float:
        weight = sum(stower.order(stop).goods_weight(amount) for stop, amount in run.settled.items())
        return weight + sum(stower.order(c).goods_weight(self.waiting[c]) * share for c, share in run.shares.items())

    def as_plan(self) -> SplitPlan:
        """Every run must be loaded."""
        duties = (tuple([run.trip for run in shift.runs if run.trip]) for shift in self.shifts)
        return SplitPlan(tuple(duties), tuple(self.absent))
