"""Refuting routes of boxes, and learning from each the smallest part of it that cannot load."""

import threading
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.exact.refuting.cuts import Cuts, Forms
from stowroute.exact.refuting.posing import pose
from stowroute.exact.refuting.scales import Scales
from stowroute.exact.refuting.search import REFUTED, UNFINISHED, search
from stowroute.exact.refuting.shapes import floating_shapes, parts_of_a_step, supported_shapes
from stowroute.exact.refuting.state import MOST_BOXES, Layout, new_layout
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

NODES_AT_ONCE = 5000  # between two looks at the budget
EFFORT_PER_NODE = 5e-6  # in CP-SAT's deterministic seconds
OVERHEAD = 30  # the work around one search, in nodes
FLOATING_NODES = 70  # for a part of a route without support: one that fails at all mostly fails at once
TAIL_SHARE = 0.6  # for a route's last stops: of the nodes that the routes which end so have taken
SET_NODES, SET_SHARE = 100, 0.05  # for a set in any order: at least, and of the nodes that its orders have taken


class _Question(NamedTuple):
    """Whether these stops load, perhaps without the unloading order, or without support and what may rest on what."""

    forms: Forms
    is_ordered: bool
    is_supported: bool


class _Answer(NamedTuple):
    outcome: int
    nodes: int


_UNASKED = _Answer(UNFINISHED, 0)
_Lines = tuple[tuple[int, int], ...]  # each a box type and a count


class _Workspace(threading.local):
    @cached_property
    def layout(self) -> Layout:
        return new_layout()


_WORKSPACE = _Workspace()  # each thread's own


class Refuter:
    """For the boxes that are all aboard together, in one hold. Several threads may use it at once."""

    def __init__(self, loads: BoxLoads, vehicle: int) -> None:
        self.loads, self.vehicle, self.cuts = loads, vehicle, Cuts()
        self._is_ordered, self._is_supported = loads.rules.lifo, bool(parts_of_a_step(loads))
        self._floating = floating_shapes(loads, vehicle)
        self._supported = supported_shapes(loads, vehicle) if self._is_supported else self._floating
        self._form_of, self._lines = _forms_of(loads)
        volumes = self._floating.sizes[:, 0].astype(float).prod(axis=1)
        self._volumes = [sum(volumes[kind] * count for kind, count in lines) for lines in self._lines]
        self._counts = [sum(count for _, count in lines) for lines in self._lines]
        self._answers: dict[_Question, _Answer] = {}
        self._spent: Counter[Forms] = Counter()  # nodes, on the orders of each set
        self._spent_on_tails: Counter[Forms] = Counter()  # and on the routes that end so

    @cached_property
    def scales(self) -> Scales:
        return Scales(self.loads, self.vehicle)

    def takes(self, stops: Stops) -> bool:
        """Whether the boxes are few enough to search."""
        return sum(self._counts[self._form_of[stop]] for stop in stops) <= MOST_BOXES

    def rules_out(self, customers: Stops) -> bool:
        """By the scales and the cuts so far, in any order."""
        return self.cuts.rule_out_set(self._members(customers)) or self.scales.overfills(customers)

    def has_refuted(self, customers: Stops) -> bool:
        """A quicker look, for a set whose orders have just been searched."""
        return self._members(customers) in self.cuts.sets

    def crowded(self, sets: np.ndarray, first: int, end: int) -> np.ndarray:
        """As `Cuts.crowded`, for rows of customers."""
        return self.cuts.crowded(np.array(self._form_of)[sets], first, end)

    def nodes_spent(self, customers: Stops) -> int:
        """On refuting their orders one by one."""
        return self._spent[self._members(customers)]

    def refutes(self, stops: Stops, nodes: int, budget: Budget) -> bool:
        """Whether a cut, or a search of so many nodes, proves that there is no load."""
        forms, members, spent = self._forms(stops), self._members(stops), OVERHEAD
        if not self.takes(stops):
            return False
        if not self.cuts.rule_out_order(forms):
            route = _Question(forms if self._is_ordered else members, self._is_ordered, self._is_supported)
            if not self._is_refuted(route, nodes, budget):
                return False
            spent += self._answers[route].nodes
            if self._is_ordered:
                self._cut_order(forms, spent, budget)
        self._spent[members] += spent
        self._cut_set(members, budget)
        return True

    def _forms(self, stops: Stops) -> Forms:
        return tuple(filter(None, (self._form_of[stop] for stop in stops)))

    def _members(self, customers: Stops) -> Forms:
        return tuple(sorted(self._forms(customers)))

    def _cut_order(self, forms: Forms, nodes: int, budget: Budget) -> None:
        """After so many nodes have refuted the route."""

        def cannot_float(part: Forms) -> bool:
            question = _Question(min(part, part[::-1]), is_ordered=True, is_supported=False)
            return self._is_refuted(question, min(nodes, FLOATING_NODES) if self._is_supported else nodes, budget)

        if cannot_float(forms):
            self.cuts.add_sequence(self._smallest(forms, cannot_float))
            return
        self.cuts.tails.add(forms)
        # A shorter tail is harder to refute, and pays only if routes share it. So it is tried from its second route on.
        while self._is_supported and len(forms := forms[1:]) > 1:
            earlier, self._spent_on_tails[forms] = self._spent_on_tails[forms], self._spent_on_tails[forms] + nodes
            tail = _Question(forms, is_ordered=True, is_supported=True)
            allowed = int(TAIL_SHARE * (earlier + nodes))
            if not (earlier and self._is_worth_retrying(tail, allowed) and self._is_refuted(tail, allowed, budget)):
                return
            self.cuts.tails.add(forms)

    def _is_worth_retrying(self, question: _Question, nodes: int) -> bool:
        """A search starts afresh, so it must be much longer than the last."""
        last = self._answers.get(question, _UNASKED)
        return last.outcome != UNFINISHED or nodes >= 3 * last.nodes

    def _cut_set(self, members: Forms, budget: Budget) -> None:
        """Tries the set in all its orders at once."""
        whole = _Question(members, is_ordered=False, is_supported=self._is_supported)
        nodes = max(SET_NODES, int(SET_SHARE * self._spent[members]))
        if members in self.cuts.sets or not self._is_worth_retrying(whole, nodes):
            return

        def cannot_float(part: Forms) -> bool:
            return self._is_refuted(_Question(part, is_ordered=False, is_supported=False), nodes, budget)

        if self._is_refuted(whole, nodes, budget):
            self.cuts.sets.add(members)
            if cannot_float(members):
                self.cuts.add_crowd(self._smallest(members, cannot_float))

    def _smallest(self, forms: Forms, is_refuted: Callable[[Forms], bool]) -> Forms:
        """Leaves out the least bulky stop for as long as the rest is still refuted."""
        while len(forms) > 1:
            least = min(range(len(forms)), key=lambda stop: self._volumes[forms[stop]])
            if not is_refuted(rest := forms[:least] + forms[least + 1 :]):
                break
            forms = rest
        return forms

    def _is_refuted(self, question: _Question, nodes: int, budget: Budget) -> bool:
        answer = self._answers.get(question, _UNASKED)
        if answer.outcome == UNFINISHED and answer.nodes < nodes:
            answer = self._answers[question] = self._search(question, nodes, budget)
        return answer.outcome == REFUTED

    def _search(self, question: _Question, nodes: int, budget: Budget) -> _Answer:
        shapes, layout = self._supported if question.is_supported else self._floating, _WORKSPACE.layout
        boxes = [
            (kind, stop * question.is_ordered)
            for stop, form in enumerate(question.forms)
            for kind, count in self._lines[form]
            for _ in range(count)
        ]
        kinds, stops = np.array(boxes, np.int64).reshape(-1, 2).T.copy()
        if not shapes.turns[kinds].all():
            return _Answer(REFUTED, 0)
        pose(layout, shapes, kinds, stops)
        outcome, done = UNFINISHED, 0
        while outcome == UNFINISHED and done < nodes and not budget.spent:
            outcome = search(layout, min(nodes - done, NODES_AT_ONCE))
            budget.charge((layout.totals["nodes"][0] - done + OVERHEAD) * EFFORT_PER_NODE)
            done = int(layout.totals["nodes"][0])
        return _Answer(outcome, done)

    def warm_up(self) -> None:
        """Compiles its kernels."""
        self._search(_Question((), is_ordered=False, is_supported=False), 1, Budget())


def _forms_of(loads: BoxLoads) -> tuple[list[int], list[_Lines]]:
    """Each place's form, which is 0 without boxes, and each form's lines. One type stands for all that are alike."""
    types: dict[tuple[object, ...], int] = {}
    forms: dict[_Lines, int] = {(): 0}
    # Weights differ only in how many types they are too heavy for, and how many are light enough for them.
    crushes = np.sort(loads.heaviest_on).searchsorted(loads.weights)
    bears = np.sort(loads.weights).searchsorted(loads.heaviest_on, "right")

    def standing_for(kind: int) -> int:
        stacking = loads.groups[kind], loads.may_rest[:, kind].tobytes(), crushes[kind], bears[kind]
        return types.setdefault((*sorted(loads.proof_turns[kind]), *stacking), kind)

    def form_of(lines: list[tuple[int, int]]) -> int:
        counts = Counter[int]()
        for kind, count in lines:
            counts[standing_for(kind)] += count
        return forms.setdefault(tuple(sorted(counts.items())), len(forms))

    return list(map(form_of, loads.lines)), list(forms)
