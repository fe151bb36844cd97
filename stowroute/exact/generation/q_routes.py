"""The cheapest q-routes (Christofides, Mingozzi and Toth, 1981), by dynamic programming over units of load.

A q-route keeps the limit on units and never turns straight back, but may come to a customer again. Every real route
is one, so their least costs bound those of real routes, in a time that no dual values can stretch.
"""

from typing import NamedTuple

import numpy as np

from stowroute.exact.generation.graph import Graph
from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.reference import by_reference
from stowroute.problem.budget import Budget

WORK_AT_ONCE = 20_000_000  # arcs that a kernel looks at before it returns
WORK_PER_EFFORT = 1e9  # what counts as a second in a repeatable run


class PathTable(NamedTuple):
    """The paths from the depot, by their units and last node."""

    leaving: np.ndarray  # [from, to]: the arcs' costs
    units: np.ndarray  # by node
    least: np.ndarray  # the cost of the cheapest
    before: np.ndarray  # its last node but one
    second: np.ndarray  # the cost of the cheapest that comes from another node
    row_least: np.ndarray  # working space, by node: as `least`, for the paths that extend one row
    row_before: np.ndarray  # likewise
    row_second: np.ndarray  # likewise


class Through(NamedTuple):
    """By node: the q-route through it that costs least for each of its units."""

    rates: np.ndarray  # that cost; infinite if there is no route
    units: np.ndarray
    stops: np.ndarray  # padded with 0


def path_table(graph: Graph, budget: Budget, backwards: bool) -> PathTable | None:
    """None if the budget ends first."""
    size, most = len(graph.nodes), graph.limits.units
    leaving = graph.reduced if backwards else np.ascontiguousarray(graph.reduced.T)
    least, second = np.full((2, most + 1, size), np.inf)
    least[0, 0] = 0.0
    rows = np.zeros(size), np.zeros(size, np.int64), np.zeros(size)
    table = PathTable(leaving, graph.nodes["units"].copy(), least, np.zeros(least.shape, np.int64), second, *rows)
    reference, step = by_reference(table), max(WORK_AT_ONCE // size**2, 1)
    for first in range(0, most, step):
        if budget.spent:
            return None
        _fill(reference, first, min(first + step, most))
    budget.charge(most * size**2 / WORK_PER_EFFORT)
    return table


def through_routes(forwards: PathTable, backwards: PathTable) -> Through:
    rows, size = forwards.least.shape
    through = Through(np.full(size, np.inf), np.ones(size, np.int64), np.zeros((size, rows + 1), np.int64))
    _join(by_reference(forwards), by_reference(backwards), by_reference(through))
    return through._replace(stops=through.stops[:, : np.count_nonzero(through.stops.any(axis=0)) + 1])


@kernel
def _fill(table: PathTable, first: int, end: int) -> None:
    """Extends the paths of so many units by one arc."""
    for units in range(first, end):
        table.row_least[:] = np.inf
        table.row_second[:] = np.inf
        for node in range(len(table.units)):
            if table.least[units, node] < np.inf:
                _extend_from(table, units, node)
        for node in range(1, len(table.units)):
            reached = units + table.units[node]
            if reached < len(table.least):
                table.least[reached, node] = table.row_least[node]
                table.before[reached, node] = table.row_before[node]
                table.second[reached, node] = table.row_second[node]


@inlined
def _extend_from(table: PathTable, units: int, node: int) -> None:
    least, before, second, arcs = table.row_least, table.row_before, table.row_second, table.leaving[node]
    # The way back needs the second path. It is put right after the loop, which then has no branch and is vectorised.
    back, cost = table.before[units, node], table.least[units, node]
    was_least, was_before, was_second = least[back], before[back], second[back]
    for following in range(len(arcs)):
        longer, best, next_best = cost + arcs[following], least[following], second[following]
        beaten = best if longer < best else longer
        second[following] = beaten if beaten < next_best else next_best
        before[following] = node if longer < best else before[following]
        least[following] = longer if longer < best else best
    longer = table.second[units, node] + arcs[back]
    second[back] = min(was_second, max(was_least, longer))
    before[back] = node if longer < was_least else was_before
    least[back] = min(was_least, longer)


@kernel
def _join(forwards: PathTable, backwards: PathTable, through: Through) -> None:
    most = len(forwards.least) - 1
    for node in range(1, len(forwards.units)):
        own, rate, best_head, best_tail = forwards.units[node], np.inf, 0, 0
        for head in range(own, most + 1):
            head_cost = forwards.least[head, node]
            for tail in range(own, most - head + own + 1 if head_cost < np.inf else 0):
                units = head + tail - own
                if head_cost + backwards.least[tail, node] < rate * units:
                    cost = min(_joined_costs(forwards, backwards, node, head, tail))
                    if cost < rate * units:
                        rate, best_head, best_tail = cost / units, head, tail
        if rate < np.inf:
            through.rates[node], through.units[node] = rate, best_head + best_tail - own
            _write_route(forwards, backwards, node, best_head, best_tail, through.stops[node])


@inlined
def _joined_costs(forwards: PathTable, backwards: PathTable, node: int, head: int, tail: int) -> tuple[float, float]:
    """With the cheapest head, and with the cheapest tail. The other half gives way if it would turn straight back."""
    cheapest = forwards.least[head, node] + backwards.least[tail, node]
    if forwards.before[head, node] != backwards.before[tail, node] or forwards.before[head, node] == 0:
        return cheapest, cheapest
    return (
        forwards.least[head, node] + backwards.second[tail, node],
        forwards.second[head, node] + backwards.least[tail, node],
    )


@compiled
def _write_route(forwards: PathTable, backwards: PathTable, node: int, head: int, tail: int, stops: np.ndarray) -> None:
    with_best_head, with_best_tail = _joined_costs(forwards, backwards, node, head, tail)
    not_before = backwards.before[tail, node] if with_best_tail < with_best_head else 0
    length = _trace(forwards, head, node, not_before, stops, 0)
    for position in range(length // 2):
        stops[position], stops[length - 1 - position] = stops[length - 1 - position], stops[position]
    _trace(backwards, tail, node, stops[length - 2] if length > 1 else 0, stops, length - 1)


@compiled
def _trace(table: PathTable, units: int, node: int, not_before: int, stops: np.ndarray, position: int) -> int:
    """Writes a path from its last node back to the depot, and returns the next free position."""
    while node:
        stops[position] = node
        position, earlier = position + 1, units - table.units[node]
        before = table.before[units, node]
        if before and before == not_before:
            before = _second_before(table, earlier, node, not_before)
        units, node, not_before = earlier, before, node
    return position


@inlined
def _second_before(table: PathTable, units: int, node: int, not_before: int) -> int:
    best, least = 0, np.inf
    for other in range(1, len(table.units)):
        cost = table.second[units, other] if table.before[units, other] == node else table.least[units, other]
        if other != not_before and cost + table.leaving[other, node] < least:
            best, least = other, cost + table.leaving[other, node]
    return best
