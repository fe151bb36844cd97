"""Labelling: every path from the depot that no other beats, and that might end in a route below a threshold.

Paths are settled in the order of their units, so each is final when it is made. In pricing they are ng-routes
(Baldacci, Mingozzi and Roberti, 2011), which remember only their visits to near neighbours. In listing they remember
every visit, and are compared only with those of the same customers.
"""

from typing import NamedTuple

import numpy as np

from stowroute.exact.generation.graph import Graph
from stowroute.jit.compiling import inlined, kernel
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Row, Table, Table2D, new_table, new_table_2d

WORD = 63  # customers in each half of a listed path's memory
MOST_LISTED_CUSTOMERS = 2 * WORD - 1
WORK_AT_ONCE = 10_000_000
MOST_CANDIDATES = 2**17  # for one node and number of units
MOST_RIVALS = 2000  # at one node
FULL = -1  # what `settle` returns when there is no room for another label


class Label(Row):
    cost: float  # reduced
    driving: float  # the cost without dual values or crowding
    leaves: float  # the earliest departure from its node
    busy: float  # the time spent driving and serving, where that is limited
    load: float  # summed over its nodes
    other_load: float  # likewise
    crowding: float  # likewise
    memory: int  # a bit for each neighbour of its node that it may not go to; in listing, for each of the first nodes
    more_memory: int  # in listing, a bit for each of the other nodes
    node: int  # where it ends
    parent: int  # the label that it extends
    needed_until: int  # as a rival: the most units at which it is compared with new labels


class Scope(NamedTuple):
    threshold: float  # only routes with a lower reduced cost are sought
    width: int  # the most labels with the same units and node; 0 for all, without which nothing is proven
    margin: float  # with a width, a label may cost this much more than the cheapest at its node
    is_listing: int
    overlap: int = 4  # by so many units, rounding often makes a lighter path look the heavier


class Labelling(NamedTuple):
    graph: Graph
    scope: Scope
    completions: np.ndarray  # [units, node]
    neighbours: np.ndarray  # [node, bit]; the first is the node itself
    bits: np.ndarray  # [node, neighbour]: its bit in that node's memories, or -1
    labels: Table[Label]  # by units, node and cost; the first is the depot's
    first: np.ndarray  # [units, node]: where its labels begin
    end: np.ndarray  # [units, node]: and where they end
    least: np.ndarray  # [units, node]: the cost of the cheapest
    least_so_far: np.ndarray  # by node: the same for any units
    rivals: Table2D[Label]  # by node: copies of the labels that new ones are compared with
    rival_counts: np.ndarray  # by node
    candidates: Table[Label]  # working space for one node
    heap: np.ndarray  # of the candidates' numbers
    slots: np.ndarray  # a hash table of listed labels, whose length is a power of two
    counts: np.ndarray  # the labels so far, and the work done


def new_labelling(
    graph: Graph, scope: Scope, completions: np.ndarray, neighbours: np.ndarray, bits: np.ndarray, most_labels: int
) -> Labelling:
    """With the depot's label. Its large tables take memory only as they are written."""
    shape, size = completions.shape, len(graph.nodes)
    state = Labelling(
        graph=graph,
        scope=scope,
        completions=completions,
        neighbours=neighbours,
        bits=bits,
        labels=new_table(Label, most_labels),
        first=np.zeros(shape, np.int64),
        end=np.zeros(shape, np.int64),
        least=np.full(shape, np.inf),
        least_so_far=np.full(size, np.inf),
        rivals=new_table_2d(Label, size, min(MOST_RIVALS, most_labels // size)),
        rival_counts=np.zeros(size, np.int64),
        candidates=new_table(Label, MOST_CANDIDATES),
        heap=np.zeros(MOST_CANDIDATES, np.int64),
        slots=np.zeros(2 * MOST_CANDIDATES, np.int64),
        counts=np.array([1, 0]),
    )
    state.labels["leaves"][0], state.end[0, 0], state.least[0, 0] = graph.nodes["opens"][0], 1, 0.0
    return state


@kernel
def settle(state: Labelling, position: int) -> int:
    """Goes on from a position in the table of units and nodes, after its first row, and returns the next."""
    nodes, until = state.graph.nodes, state.counts[1] + WORK_AT_ONCE
    while position < state.first.size and state.counts[1] < until:
        units, node = position // len(nodes), position % len(nodes)
        state.first[units, node] = state.end[units, node] = state.counts[0]
        if node and nodes[node].units <= units and state.completions[units, node] < np.inf:
            count = _gather(state, units, node)
            if count == FULL or state.counts[0] + count > len(state.labels):
                return FULL
            if count:
                _drop_old_rivals(state, units, node)
                _keep_unbeaten(state, units, node, count)
        position += 1
    return position


@inlined
def _gather(state: Labelling, units: int, node: int) -> int:
    """Extends to this node every label that gets there with these units and might still pay. Returns how many."""
    scope, arcs, earlier = state.scope, state.graph.reduced[node], units - state.graph.nodes[node].units
    least, count, limit = state.least[earlier], 0, scope.threshold - state.completions[units, node]
    if scope.width:
        limit = min(limit, state.least_so_far[node] + scope.margin)
    for origin in range(len(arcs)):
        if least[origin] + arcs[origin] >= limit:
            continue
        for parent in range(state.first[earlier, origin], state.end[earlier, origin]):
            if state.labels[parent].cost + arcs[origin] >= limit:
                break
            if count == len(state.candidates):
                return FULL
            state.counts[1] += 10
            label = state.candidates[count]
            if _remember(state, state.labels[parent], node, label) and _extend(state, parent, node, label):
                count += label.cost < limit
                if scope.width:
                    limit = min(limit, label.cost + scope.margin)
    state.counts[1] += len(arcs)
    return count


@inlined
def _remember(state: Labelling, parent: Label, node: int, label: Label) -> bool:
    """Sets the label's memory. False if the parent remembers this node."""
    if state.scope.is_listing:
        low, high = (1 << node, 0) if node < WORD else (0, 1 << (node - WORD))
        label.memory, label.more_memory = parent.memory | low, parent.more_memory | high
        return not (parent.memory & low or parent.more_memory & high)
    own_bit = state.bits[parent.node, node]
    if own_bit >= 0 and parent.memory >> own_bit & 1:
        return False
    label.memory = 1
    for bit in range(state.neighbours.shape[1]):
        kept_as = state.bits[node, state.neighbours[parent.node, bit]]
        if parent.memory >> bit & 1 and kept_as >= 0:
            label.memory |= 1 << kept_as
    return True


@inlined
def _extend(state: Labelling, parent_number: int, node: int, label: Label) -> bool:
    """Sets all but the memory. False if the path breaks a limit."""
    graph, parent = state.graph, state.labels[parent_number]
    visit, limits, travel = graph.nodes[node], graph.limits, graph.travel[node, parent.node]
    start = max(parent.leaves + travel, visit.opens)
    label.cost = parent.cost + graph.reduced[node, parent.node] + visit.late_cost * max(start - visit.due, 0.0)
    label.driving = parent.driving + graph.driving[node, parent.node]
    label.leaves = start + visit.service
    label.busy = parent.busy + travel + visit.service if limits.busy < np.inf else 0.0
    label.load, label.other_load = parent.load + visit.load, parent.other_load + visit.other_load
    label.crowding = parent.crowding + visit.crowding
    label.node, label.parent = node, parent_number
    is_carried = label.load <= limits.load and label.other_load <= limits.other_load
    return is_carried and start <= visit.closes and label.busy <= limits.busy


@inlined
def _keep_unbeaten(state: Labelling, units: int, node: int, count: int) -> None:
    """Takes the candidates from the cheapest, so that none can beat one that is kept already."""
    heap, scope, first, mask = state.heap, state.scope, state.first[units, node], 1
    while mask < min(2 * count, len(state.slots) - 1):
        mask = 2 * mask + 1
    for number in range(count):
        heap[number] = number
    for number in range(count // 2 - 1, -1, -1):
        _sift_down(state, number, count)
    while count and not 0 < scope.width <= state.counts[0] - first:
        label, count = state.candidates[heap[0]], count - 1
        heap[0] = heap[count]
        _sift_down(state, 0, count)
        if not (_is_listed(state, label, first, mask) if scope.is_listing else _is_beaten(state, label)):
            copy_row(state.labels[state.counts[0]], label)
            state.counts[0] += 1
            state.end[units, node] = state.counts[0]
            state.least[units, node] = state.labels[first].cost
            state.least_so_far[node] = min(state.least_so_far[node], label.cost)
            if not scope.is_listing:
                _add_rival(state, label, units)


@inlined
def _sift_down(state: Labelling, position: int, count: int) -> None:
    heap, candidates = state.heap, state.candidates
    while 2 * position + 1 < count:
        child = 2 * position + 1
        if child + 1 < count and candidates[heap[child + 1]].cost < candidates[heap[child]].cost:
            child += 1
        if candidates[heap[position]].cost <= candidates[heap[child]].cost:
            return
        heap[position], heap[child] = heap[child], heap[position]
        position = child


@inlined
def _is_beaten(state: Labelling, label: Label) -> bool:
    """Whether a rival can go on in every way that this label can, and never for more."""
    rivals, count = state.rivals[label.node], state.rival_counts[label.node]
    for number in range(count - 1, -1, -1):  # the latest are the likeliest
        rival = rivals[number]
        if _is_ahead(state, rival, label) and rival.load <= label.load:
            state.counts[1] += count - number
            return True
    state.counts[1] += count
    return False


@inlined
def _is_ahead(state: Labelling, one: Label, other: Label) -> bool:
    """In all but the first load."""
    if (one.cost > other.cost) | (one.memory & ~other.memory != 0) | (one.leaves > other.leaves):
        return False
    uses_no_more = one.busy <= other.busy and one.other_load <= other.other_load
    return uses_no_more and one.cost + _crowding_handicap(state, one, other) <= other.cost


@inlined
def _add_rival(state: Labelling, label: Label, units: int) -> None:
    """Rivals only prune, so any may be dropped. Those behind this one go once later labels are surely heavier."""
    rivals, count = state.rivals[label.node], state.rival_counts[label.node]
    until = units + (state.scope.overlap if state.graph.limits.load < np.inf else 0)
    for number in range(count):
        if _is_ahead(state, label, rivals[number]):
            rivals[number].needed_until = min(rivals[number].needed_until, until)
    if count < len(rivals):
        copy_row(rivals[count], label)
        rivals[count].needed_until = len(state.first)
        state.rival_counts[label.node] += 1
    state.counts[1] += count


@inlined
def _drop_old_rivals(state: Labelling, units: int, node: int) -> None:
    rivals, kept = state.rivals[node], 0
    for number in range(state.rival_counts[node]):
        if rivals[number].needed_until >= units:
            if kept < number:
                copy_row(rivals[kept], rivals[number])
            kept += 1
    state.rival_counts[node] = kept


@inlined
def _crowding_handicap(state: Labelling, one: Label, other: Label) -> float:
    """The most that `Limits.unpaid` can be higher for one path than for the other, if both go on alike."""
    prepaid, free = state.graph.limits.prepaid, state.graph.limits.free_crowding
    if state.graph.limits.is_settled:
        return 0.0
    if one.crowding > other.crowding:
        return (1 - prepaid) * (one.crowding - other.crowding)
    return prepaid * (min(other.crowding, free) - min(one.crowding, free))


@inlined
def _is_listed(state: Labelling, label: Label, first: int, mask: int) -> bool:
    """Whether a kept label of the same customers is as good. If not, this one's number to come gets a slot."""
    mixed = (label.memory ^ label.more_memory * 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D
    slot = ((mixed ^ mixed >> 32) * 0x5851F42D4C957F2D >> 32) & mask
    while state.slots[slot] >= first:  # a lower number is of another node, so its slot is free again
        other = state.labels[state.slots[slot]]
        is_same = other.memory == label.memory and other.more_memory == label.more_memory
        if is_same and other.driving <= label.driving and other.leaves <= label.leaves and other.busy <= label.busy:
            return True
        slot = (slot + 1) & mask
    state.slots[slot] = state.counts[0]
    return False
