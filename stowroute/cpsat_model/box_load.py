"""One route's boxes: a load, or a proof that there is none."""

from collections.abc import Callable, Container, Sequence
from copy import copy
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model import doubts
from stowroute.cpsat_model.handling import keep_handling_rules, minds_handling
from stowroute.cpsat_model.hold import HoldModel, Piece, Rules, Size
from stowroute.cpsat_model.literals import implies
from stowroute.cpsat_model.repair import Misplaced, loosening
from stowroute.cpsat_model.solving import Answer
from stowroute.cpsat_model.toppling import Toppling
from stowroute.cpsat_model.weights import Body, Weighing
from stowroute.instances.instance import BoxType
from stowroute.instances.shares import Apportionment, apportionment_of
from stowroute.problem.budget import Budget
from stowroute.problem.doors import box_passes
from stowroute.problem.grid import Grid, OuterGrid, grid_for
from stowroute.problem.problem import Problem, Stops
from stowroute.problem.resting import heaviest_on, resting_table

MOST_BOXES = 40  # the model grows with the square of this
MOST_AREA = 2**50
MOST_CUTS = 30
REPAIR_SHARE, REPAIR_SECONDS = 0.4, 2.0  # the most of a verdict's time that goes into a repair
FINER = 64  # parts of a grid step, in the last stage of a proof
BRACKETS = (100, 10_000)  # steps in a load's shortest side, in the first and the last try at a proof by bracketing


class Stowed(NamedTuple):
    customer: int
    kind: int
    corner: tuple[Fraction | int, ...]
    size: Size


class Stowing(NamedTuple):
    """A load; or a proof that there is none; or why there is neither, unless the time ran out."""

    load: list[Stowed] | None = None
    refuted: bool = False
    doubt: str | None = None


# None for a layout that keeps the rules which the model lacks; else the (upper, lower) contacts to blame, if any.
Inspector = Callable[[list[Stowed]], list[tuple[int, int]] | None]
Seeker = Callable[[HoldModel, Budget], Stowing]


class BoxLoads:
    """An instance's boxes and holds in whole steps."""

    hold_model = HoldModel

    def __init__(self, problem: Problem, grid: Grid | None = None) -> None:
        instance = problem.instance
        self.kinds = instance.box_types
        holds = [(v.length or 0, v.width or 0, v.height or 0) for v in instance.vehicle_types]
        sides = [side for kind in self.kinds for side in (kind.length, kind.width, kind.height)]
        sides += [*(side for hold in holds for side in hold), instance.rules.reach or 0]
        self.grid = grid = grid or grid_for(sides)
        self.proof_grid = grid if grid.decisive else OuterGrid()
        self.hold_sizes = holds
        self.holds: list[Size] = [tuple(map(grid.room, hold)) for hold in holds]
        self.turns = [_turns(kind, grid) for kind in self.kinds]
        self.proof_turns = [_turns(kind, self.proof_grid) for kind in self.kinds]
        self.proof_holds = [tuple(map(self.proof_grid.room, hold)) for hold in holds]
        numbers = {kind.id: number for number, kind in enumerate(self.kinds)}
        self.lines = [[], *([(numbers[b.type], b.count) for b in c.boxes if b.count] for c in instance.customers)]
        handed_over = (customer.collect.boxes if customer.collect else () for customer in instance.customers)
        self.collected = [[], *([(numbers[b.type], b.count) for b in own if b.count] for own in handed_over)]
        self.instance, rules = instance, instance.rules
        weights = {kind.id: kind.weight for kind in self.kinds}
        self.shares = [Apportionment(), *(apportionment_of(c, weights) for c in instance.customers)]
        self.collected_shares = [Apportionment(), *(apportionment_of(c.collect, weights) for c in instance.customers)]
        self.groups, self.may_rest = resting_table(instance)
        self.weights, self.heaviest_on = np.array(list(weights.values()), float), heaviest_on(instance)
        is_restricted = not self.may_rest.all() or self.weights.max() > self.heaviest_on.min()
        # Whether the last stop's boxes must go in first; and whether the visiting order matters at all.
        self.in_drops = instance.unloading != "none" or rules.reach is not None or rules.axles or any(self.collected)
        self.by_stop = self.in_drops or rules.needs_equilibrium
        self.rules = Rules(
            rules.support,
            lifo=instance.unloading != "none",
            hanging=instance.unloading == "manual",
            touch=grid.touch,
            level=grid.level,
            may_rest=self._may_rest if instance.unloading == "manual" or is_restricted else None,
            top_only=rules.stability == "top_only",
            reach=None if rules.reach is None else grid.room(rules.reach),
            weighed=rules.axles or rules.side_share is not None,
            handled=minds_handling(instance),
        )

    def of_collections(self, but: Container[int] = ()) -> "BoxLoads":
        """The collected boxes in place of the deliveries, but for those of some customers."""
        loads = copy(self)
        loads.lines = [[] if place in but else lines for place, lines in enumerate(self.collected)]
        loads.shares = self.collected_shares
        return loads

    def _may_rest(self, upper: Piece, lower: Piece) -> bool:
        in_order = upper.stop <= lower.stop or not self.rules.lifo
        is_light = self.weights[upper.kind] <= self.heaviest_on[lower.kind]
        return in_order and bool(is_light and self.may_rest[self.groups[upper.kind], lower.kind])

    def mass(self, stop: int, kind: int) -> float:
        """Of one of this customer's boxes, as axles and sides feel it."""
        return self.shares[stop].mass(self.kinds[kind].weight)

    def turns_in(self, kind: int, vehicle: int) -> tuple[Size, ...]:
        return _within(self.turns[kind], self.holds[vehicle])

    def may_fit(self, kind: int, vehicle: int) -> bool:
        """False is a proof."""
        return bool(_within(self.proof_turns[kind], self.proof_holds[vehicle]))

    def barred(self, vehicle: int) -> np.ndarray:
        """By box type: whether it is too large for this vehicle's door."""
        return np.array([not box_passes(kind, self.instance.vehicle_types[vehicle]) for kind in self.kinds])

    def count(self, stops: Stops) -> int:
        return sum(count for stop in stops for _, count in self.lines[stop])

    def _boxes(self, stops: Stops) -> list[tuple[int, int]]:
        """Each box's customer and kind."""
        return [(stop, kind) for stop in stops for kind, count in self.lines[stop] for _ in range(count)]

    def weight(self, stops: Stops) -> float:
        return sum(self.mass(stop, kind) * count for stop in stops for kind, count in self.lines[stop])

    def _masses(self, stops: Stops) -> list[float]:
        return [self.mass(stop, kind) for stop in stops for kind, count in self.lines[stop] for _ in range(count)]

    def _pieces(self, grid: Grid, vehicle: int, stops: Stops) -> tuple[list[Piece], Size]:
        """The boxes and the hold, on this grid."""
        hold, pieces = tuple(map(grid.room, self.hold_sizes[vehicle])), []
        is_felt = self.rules.weighed or self.instance.rules.needs_equilibrium  # else it would tell equal boxes apart
        for (stop, number), mass in zip(self._boxes(stops), self._masses(stops), strict=True):
            kind, position = self.kinds[number], stops.index(stop) * self.by_stop
            pieces.append(Piece(_within(_turns(kind, grid), hold), position, number, kind.weight, mass * is_felt))
        return pieces, hold

    def never_together(self, vehicle: int, customers: Stops, budget: Budget) -> bool:
        """A proof by geometry alone. Only that holds for longer routes too: with support, more boxes can fit better."""
        if not 0 < self.count(customers) <= MOST_BOXES:
            return False
        pieces, hold = self._pieces(self.proof_grid, vehicle, customers)
        return _refutes(HoldModel([Piece(piece.turns, 0) for piece in pieces], hold, Rules()), budget)

    def _loose(self, grid: Grid, vehicle: int, stops: Stops) -> HoldModel:
        """Geometry and unloading, which hold on any grid."""
        pieces, hold = self._pieces(grid, vehicle, stops)
        pieces = [Piece(piece.turns, piece.stop * self.rules.lifo) for piece in pieces]
        return HoldModel(pieces, hold, self._loose_rules)

    @property
    def _loose_rules(self) -> Rules:
        rules = self.rules
        return Rules(lifo=rules.lifo, hanging=rules.hanging, touch=rules.touch, level=rules.level)

    def _full(self, vehicle: int, stops: Stops, parts: int = 1, lenient: bool = False, wary: bool = False) -> HoldModel:
        model = self.hold_model(*self._pieces(self.grid, vehicle, stops), self.rules, parts, lenient)
        step = float(self.grid.step) / parts
        blur = lenient + 2 * self.grid.error / step
        Weighing(model.model, model.hold[0], model.hold[1], step, blur, wary).limit(
            self._bodies(model), self.instance, vehicle
        )
        self._keep_handling_rules(model, self.grid)
        self._keep_upright(model, self.grid)
        return model

    def _outer(self, vehicle: int, stops: Stops, steps: int) -> HoldModel:
        """A coarse model that has a solution whenever a real load exists."""
        kinds = (self.kinds[kind] for _, kind in self._boxes(stops))
        grid = OuterGrid(min((min(k.length, k.width, k.height) for k in kinds), default=1) / steps)
        reach = self.instance.rules.reach
        rules = self.rules._replace(blur=grid.blur, reach=None if reach is None else grid.room(reach) + 1)
        model = self.hold_model(*self._pieces(grid, vehicle, stops), rules, lenient=True)
        weighing = Weighing(model.model, model.hold[0], model.hold[1], float(grid.step), 2 * grid.blur)
        weighing.limit(self._bodies(model), self.instance, vehicle)
        self._keep_handling_rules(model, grid)
        self._keep_upright(model, grid)
        return model

    def _bodies(self, model: HoldModel) -> list[Body]:
        return [
            Body(low[0], size[0], low[1], [(w[1], t) for w, t in zip(p.turns, ways, strict=True)], {p.stop: p.mass})
            for p, low, size, ways in zip(model.pieces, model.low, model.size, model.turned, strict=True)
        ]

    def _keep_handling_rules(self, model: HoldModel, grid: Grid) -> None:
        keep_handling_rules(model, self.instance, grid)

    def _keep_upright(self, model: HoldModel, grid: Grid) -> None:
        if self.instance.rules.needs_equilibrium:
            model.cut_off = Toppling(model, grid).cut

    def stow(self, vehicle: int, stops: Stops, budget: Budget, inspect: Inspector) -> Stowing:
        """For at most `MOST_BOXES`, each of which may fit the hold."""
        hold, only_geometry = self.holds[vehicle], self.rules == self._loose_rules

        def sought(model: HoldModel, share: Budget) -> Stowing:
            return self._inspected(model, stops, share, inspect)

        if only_geometry and self.grid.decisive:
            return sought(self._loose(self.grid, vehicle, stops), budget)
        if _refutes(self._loose(self.proof_grid, vehicle, stops), budget.share(0.4)):
            return Stowing(refuted=True)
        if not all(self.turns_in(kind, vehicle) for _, kind in self._boxes(stops)):
            return Stowing(doubt=doubts.TOO_CLOSE)
        if only_geometry:
            if not (stowing := sought(self._loose(self.grid, vehicle, stops), budget)).refuted:
                return stowing
            refuted = _refutes(self._loose(self.proof_grid, vehicle, stops), budget)
            return Stowing(refuted=refuted, doubt=None if refuted or budget.spent else doubts.TOO_CLOSE)
        if self.grid.decisive and self.grid.step / FINER > 1e-5 and hold[0] * hold[1] * FINER**2 <= MOST_AREA:
            return self._refined(vehicle, stops, budget, sought)
        return self._bracketed(vehicle, stops, budget, sought)

    def repair(
        self, vehicle: int, stops: Stops, near_miss: Sequence[Misplaced], budget: Budget, inspect: Inspector
    ) -> list[Stowed] | None:
        """A load in which most boxes lie to each other as in a layout that nearly works. Failing proves nothing."""
        if budget.spent or not near_miss:
            return None
        budget = budget.share(REPAIR_SHARE).within(REPAIR_SECONDS)
        model = self._full(vehicle, stops, wary=self.rules.weighed)
        for _ in loosening(model, near_miss):
            stowing = self._inspected(model, stops, budget, inspect)
            if stowing.load is not None or budget.spent:
                return stowing.load
        return None

    @property
    def _at_a_limit(self) -> str | None:
        """The doubt where only the lenient model has a solution, if the loading order may be the cause."""
        return None if self.instance.rules.loading_reach is None else doubts.NO_WAY_IN

    def _refined(self, vehicle: int, stops: Stops, budget: Budget, sought: Seeker) -> Stowing:
        """Boxes need not stand on the grid, so failing there proves nothing. The lenient model loses no real load."""
        if not (stowing := sought(self._full(vehicle, stops), budget)).refuted:
            return stowing
        if not (answer := self._full(vehicle, stops, FINER, lenient=True).solve(budget)).found:
            return Stowing(refuted=answer.proven)
        stowing = sought(self._full(vehicle, stops, FINER), budget)
        return Stowing(doubt=self._at_a_limit or doubts.OFF_THE_GRID) if stowing.refuted else stowing

    def _bracketed(self, vehicle: int, stops: Stops, budget: Budget, sought: Seeker) -> Stowing:
        """On a grid too fine to divide, loads are sought as they are, and proofs on coarser grids."""
        sketch = self._outer(vehicle, stops, BRACKETS[0])
        if (answer := sketch.solve(budget.share(0.4))).found:
            # The coarse model is much the quicker, and its arrangement often holds for the true sizes too.
            model = self._full(vehicle, stops, wary=self.rules.weighed)
            model.follow(sketch, answer)
            if (stowing := sought(model, budget.share(0.25))).load is not None:
                return stowing
        elif answer.proven:
            return Stowing(refuted=True)
        # A solver goes to the very limit of a weight, and there the weighing afterwards may disagree.
        if self.rules.weighed and (stowing := sought(self._full(vehicle, stops, wary=True), budget.share(0.5))).load:
            return stowing
        if (stowing := sought(self._full(vehicle, stops), budget.share(0.7))).load is not None:
            return stowing
        if not (answer := self._outer(vehicle, stops, BRACKETS[1]).solve(budget)).found:
            return Stowing(refuted=answer.proven)
        if not (stowing.refuted or stowing.doubt):
            stowing = sought(self._full(vehicle, stops), budget)
        return Stowing(doubt=self._at_a_limit or doubts.TOO_CLOSE) if stowing.refuted else stowing

    def _places(self, model: HoldModel, answer: Answer, stops: Stops) -> list[Stowed]:
        return [Stowed(*box, *place) for box, place in zip(self._boxes(stops), model.places(answer), strict=True)]

    def _inspected(self, model: HoldModel, stops: Stops, budget: Budget, inspect: Inspector) -> Stowing:
        """Solves, and cuts off each layout that fails inspection. A cut may take good ones too, so it ends a proof."""
        doubt, given = None, self.instance.rules
        unmodelled = ["stability"] * (given.stability == "every_level") + ["stacking"] * ("bearing" in given.stacking)
        top_loads = any(self.kinds[kind].max_top_load for _, kind in self._boxes(stops))
        for _ in range(MOST_CUTS):
            if not (answer := model.solve(budget)).found:
                return Stowing(refuted=answer.proven and not doubt, doubt=doubt if answer.proven else None)
            load = self._places(model, answer, stops)
            if (resting := inspect(load)) is None:
                return Stowing(load)
            if resting:
                doubt = doubts.not_modelled(*unmodelled or ["stability"] * (not top_loads), top_loads=top_loads)
                model.model.add_bool_or([literal for pair in resting for literal in model.clear_of(*pair)])
            else:  # the model has the axles after each stop, but not while the boxes go in
                doubt = doubts.not_modelled(
                    "axles" if given.axles else "side_share" if given.side_share else "loading_reach"
                )
                model.model.add_bool_or(
                    [implies(model.model, x != answer.solver.value(x)) for corner in model.low for x in corner[:2]]
                )
        return Stowing(doubt=doubt)


def _turns(kind: BoxType, grid: Grid) -> list[Size]:
    """The first is the box as given, if it may stand so."""
    edges = {edge: grid.cargo(getattr(kind, edge)) for edge in ("length", "width", "height")}
    orders = [order for order in permutations(edges) if order[2] in kind.standing_edges]
    ways = [tuple(edges[edge] for edge in order) for order in orders[: 1 if kind.rotate == "fixed" else None]]
    return list(dict.fromkeys(ways))


def _within(turns: list[Size], hold: Size) -> tuple[Size, ...]:
    return tuple(way for way in turns if all(map(int.__le__, way, hold)))


def _refutes(model: HoldModel, budget: Budget) -> bool:
    answer = model.solve(budget)
    return answer.proven and not answer.found
