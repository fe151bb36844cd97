"""Standing one compartment's pallets on its floor, so that each can come out or go in at its stops."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, permutations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from stowroute.cpsat_model.literals import implies
from stowroute.cpsat_model.positions import domain, multiples, sums
from stowroute.cpsat_model.solving import solved
from stowroute.problem.budget import Budget

FRONT, MIDDLE, MAIN = range(3)  # the compartments, from the cab
MOST_LANES = 48
MOST_PALLETS = 120  # the model grows with the square of this


class Shape(NamedTuple):
    length: int
    width: int
    rotate: bool

    def turns(self, width: int) -> list[tuple[int, int]]:
        """The (along, across) ways to stand on a floor of this width."""
        ways = {(self.length, self.width), (self.width, self.length) if self.rotate else (self.length, self.width)}
        return sorted(way for way in ways if way[1] <= width)


class Piece(NamedTuple):
    """A pallet. A collection counts as a stop of its own, after that customer's delivery."""

    shape: Shape
    stops: tuple[int, ...]  # the positions in the route at which it moves. A collected one goes in at the first
    collected: bool = False
    most: int = 1  # the most pallets in its stack
    product: int = -1  # if it stacks, which it does only with its own
    slides: bool = True  # a pile of loose boxes does not

    @property
    def since(self) -> int:
        return self.stops[0] if self.collected else -1

    @property
    def until(self) -> float:
        """A collected one with a second stop is a transfer, and comes off there."""
        return math.inf if self.collected and len(self.stops) == 1 else self.stops[-1]

    def stays_aboard(self, stop: int) -> bool:
        return self.since < stop < self.until and stop not in self.stops

    def meets(self, other: "Piece") -> bool:
        """Whether the two are ever aboard together."""
        return self.since < other.until and other.since < self.until

    def may_stand_on(self, other: "Piece") -> bool:
        """The lower one is aboard for at least as long, and does not have to come out meanwhile."""
        alike = self.most > 1 and (self.product, self.collected) == (other.product, other.collected)
        within = other.since <= self.since and self.until <= other.until
        return alike and within and not any(self.since < stop < self.until for stop in other.stops)


class Spot(NamedTuple):
    x: int
    y: int
    length: int
    width: int


class Layout(NamedTuple):
    """`spots` is None if no layout was found. `least` is a proven bound on the length needed."""

    spots: list[Spot] | None
    least: int


def least_length(shapes: Counter[Shape], width: int, budget: Budget) -> int:
    """A bound with no unloading rule: each line along the floor must hold the pallets that it crosses."""
    area = sum(shape.length * shape.width * count for shape, count in shapes.items())
    by_area = max([-(-area // width), *(min(shape.turns(width))[0] for shape in shapes)])
    lanes = multiples((across for shape in shapes for _, across in shape.turns(width)), width - 1)
    longest = sum(max(shape.length, shape.width) * count for shape, count in shapes.items())
    if not shapes or lanes is None or len(lanes) > MOST_LANES or longest > 2**50:
        return by_area
    model = cp_model.CpModel()
    length = model.new_int_var(by_area, longest, "")
    crossing: dict[int, list[Any]] = {lane: [] for lane in lanes}
    for shape, count in shapes.items():
        standing = []
        for along, across in shape.turns(width):
            for y in (y for y in lanes if y + across <= width):
                standing.append(model.new_int_var(0, count, ""))
                for lane in (lane for lane in lanes if y <= lane < y + across):
                    crossing[lane].append(along * standing[-1])
        model.add(sum(standing) == count)
    for terms in crossing.values():
        model.add(sum(terms) <= length)
    model.minimize(length)
    answer = solved(model, budget.within(0.5, workers=1))
    return max(by_area, round(answer.solver.best_objective_bound)) if answer.found else by_area


def lay_out(
    pieces: Sequence[Piece], length: int, width: int, rule: str, budget: Budget, shortest: bool = False
) -> Layout:
    """Any layout within `length`; or the shortest, for a compartment with a bulkhead behind it."""
    if not pieces:
        return Layout([], 0)
    if any(min(piece.shape.turns(width), default=(length + 1, 0))[0] > length for piece in pieces):
        return Layout(None, length + 1)
    if len(pieces) > MOST_PALLETS:
        return Layout(None, 0)
    floor = Floor(cp_model.CpModel(), pieces, length, width, rule)
    floor.order_equals()
    if shortest:
        floor.model.minimize(floor.used)
    answer = solved(floor.model, budget, linearization_level=0, cp_model_probing_level=0, symmetry_level=0)
    if not answer.found:
        return Layout(None, length + 1 if answer.proven else 0)
    return Layout(floor.spots(answer.solver), round(answer.solver.best_objective_bound) if shortest else 0)


class Floor:
    """Pallets stand pushed against one another, which loses no layout unless their weights matter: then `anywhere`."""

    def __init__(
        self,
        model: cp_model.CpModel,
        pieces: Sequence[Piece],
        length: int,
        width: int,
        rule: str,
        anywhere: bool = False,
    ) -> None:
        self.model, self.pieces, self.width = model, pieces, width
        self.turns = [[way for way in piece.shape.turns(width) if way[0] <= length] for piece in pieces]
        xs = None if anywhere else sums(([along for along, _ in ways] for ways in self.turns), length)
        # A pallet's own lane can push another aside, so a width may count more than once.
        self.ys = None if anywhere else multiples((across for ways in self.turns for _, across in ways), width)
        self.used = model.new_int_var_from_domain(domain(xs, length), "")
        self.x, self.y, self.along, self.across, self.turned = [], [], [], [], []
        for p, ways in enumerate(self.turns):
            turned: Any = model.new_bool_var("") if len(ways) > 1 else 0
            self.turned.append(turned)
            self.along.append(ways[0][0] + (ways[-1][0] - ways[0][0]) * turned)
            self.across.append(ways[0][1] + (ways[-1][1] - ways[0][1]) * turned)
            self.x.append(model.new_int_var_from_domain(domain(xs, length - ways[0][0]), ""))
            self.y.append(self._lane(p))
            model.add(self.x[p] + self.along[p] <= self.used)
        pairs = list(permutations(range(len(pieces)), 2))
        self.behind = {(p, q): implies(self.model, self.x[p] + self.along[p] <= self.x[q]) for p, q in pairs}
        self.left = {(p, q): implies(self.model, self.y[p] + self.across[p] <= self.y[q]) for p, q in pairs}
        self.stacked: dict[tuple[int, int], list[cp_model.IntVar]] = {pair: [] for pair in pairs}  # one literal or none
        self._stack()
        self._keep_apart()
        self.keep_ways_clear(rule)

    def keep_ways_clear(self, rule: str) -> None:
        """Of the pallets that it was made with. Any pieces that were added since are only obstacles."""
        if rule == "straight":
            self._pull_straight()
        elif rule == "adapted":
            self._slide_and_pull()

    def spots(self, solver: cp_model.CpSolver) -> list[Spot]:
        return [Spot(*map(solver.value, row)) for row in zip(self.x, self.y, self.along, self.across, strict=True)]

    def _lane(self, p: int) -> cp_model.IntVar:
        lane = self.model.new_int_var_from_domain(domain(self.ys, self.width - self.turns[p][-1][1]), "")
        self.model.add(lane + self.across[p] <= self.width)
        return lane

    def _stack(self) -> None:
        """Pallets that share a place are a stack. Their stops decide their levels, so the model needs none."""
        for p, q in combinations(range(len(self.pieces)), 2):
            if self.pieces[p].may_stand_on(self.pieces[q]) or self.pieces[q].may_stand_on(self.pieces[p]):
                together = self.model.new_bool_var("")
                self.stacked[p, q] = self.stacked[q, p] = [together]
                for values in (self.x, self.y, self.turned):
                    self.model.add(values[p] == values[q]).only_enforce_if(together)
        for p, piece in enumerate(self.pieces):
            if piece.most > 1:  # transfers may take turns on top, so those that come later do not count
                aboard = (q for q, own in enumerate(self.pieces) if own.since <= piece.since or own.until == math.inf)
                self.model.add(sum(self._stacked_with(p, aboard)) < piece.most)

    def _stacked_with(self, p: int, others: Iterable[int]) -> list[cp_model.IntVar]:
        return [together for q in others if q != p for together in self.stacked[p, q]]

    def _keep_apart(self) -> None:
        for p, q in combinations(range(len(self.pieces)), 2):
            if self.pieces[p].meets(self.pieces[q]):
                apart = self.behind[p, q], self.behind[q, p], self.left[p, q], self.left[q, p]
                self.model.add_bool_or(*apart, *self.stacked[p, q])
        if self.ys is not None and len(self.ys) <= MOST_LANES:
            self._fill_lanes(self.ys)

    def _fill_lanes(self, lanes: list[int]) -> None:
        """Redundant, and what makes a tight floor quick to refute: the bound of `least_length`.

        It holds on the first leg, on the last, and after a transfer's pickup. A stack counts by its first pallet.
        """
        crossing: dict[tuple[int, int], list[Any]] = defaultdict(list)
        last = max(stop for piece in self.pieces for stop in piece.stops)
        legs = {-1, last, *(piece.since for piece in self.pieces if piece.until < math.inf)}  # by the stop before
        for p, ways in enumerate(self.turns):
            options = {
                (turn, y): self.model.new_bool_var("")
                for turn, (_, across) in enumerate(ways)
                for y in lanes
                if y + across <= self.width
            }
            counted_already = []
            if earlier := self._stacked_with(p, range(p)):
                counted_already.append(self.model.new_bool_var(""))
                self.model.add_max_equality(counted_already[0], earlier)
            self.model.add_exactly_one(*options.values(), *counted_already)
            for (turn, y), chosen in options.items():
                self.model.add(self.y[p] == y).only_enforce_if(chosen)
                self.model.add(self.turned[p] == turn).only_enforce_if(chosen)
                for lane in (lane for lane in lanes if y <= lane < y + ways[turn][1]):
                    for leg in (leg for leg in legs if self.pieces[p].since <= leg < self.pieces[p].until):
                        crossing[leg, lane].append(ways[turn][0] * chosen)
        for _, terms in sorted(crossing.items()):
            self.model.add(sum(terms) <= self.used)

    def order_equals(self) -> None:
        for p, q in combinations(range(len(self.pieces)), 2):
            if self.pieces[p] == self.pieces[q]:
                self.model.add(self.x[p] <= self.x[q])

    def _pull_straight(self) -> None:
        """Pallets of one stop never block each other: the one nearer the door goes first."""
        for p, q in self.behind:
            if p < len(self.turns) and any(self.pieces[q].stays_aboard(stop) for stop in self.pieces[p].stops):
                self.model.add_bool_or(self.behind[q, p], self.left[p, q], self.left[q, p], *self.stacked[p, q])

    def _slide_and_pull(self) -> None:
        """Going in is the same, played backwards."""
        for stop in sorted({stop for piece in self.pieces for stop in piece.stops}):
            due = [p for p in range(len(self.turns)) if stop in self.pieces[p].stops]
            staying = [q for q, piece in enumerate(self.pieces) if piece.stays_aboard(stop)]
            rank = {p: self.model.new_int_var(0, len(due) - 1, "") for p in due}
            for p in due if staying else ():
                lane = self._lane(p) if self.pieces[p].slides else self.y[p]
                for q in (q for q in staying + due if q != p):
                    passes_left = implies(self.model, lane + self.across[p] <= self.y[q])
                    passes_right = implies(self.model, self.y[q] + self.across[q] <= lane)
                    # To reach its lane it must not slide through the other: that stands nearer the door, or aside.
                    self.model.add_bool_or(~passes_left, self.behind[p, q], self.left[p, q])
                    self.model.add_bool_or(~passes_right, self.behind[p, q], self.left[q, p])
                    gone = [implies(self.model, rank[q] < rank[p])] if q in rank else []
                    self.model.add_bool_or(self.behind[q, p], passes_left, passes_right, *gone, *self.stacked[p, q])
