"""Capacity cuts: a set of customers is entered at least as often as its goods fill the largest vehicle."""

import numpy as np

from stowroute.exact.generation.duals import EntryRow
from stowroute.exact.generation.master import Solution
from stowroute.exact.generation.relaxed_day import RelaxedDay

MOST_SEEDS = 200
MOST_MEMBERS = 120


def capacity_cuts(day: RelaxedDay, solution: Solution) -> list[EntryRow]:
    """The most violated, of the sets that grow from single customers along the busiest arcs."""
    size, due = day.problem.size + 1, np.flatnonzero(day.is_due)
    if not len(due):
        return []
    flow, stops = np.zeros((size, size)), solution.used.stops
    np.add.at(flow, (stops[:, :-1], stops[:, 1:]), solution.shares[:, None])
    visits, ties = flow.sum(axis=1), flow + flow.T
    joining = due[np.linspace(0, len(due) - 1, min(len(due), MOST_SEEDS)).astype(int)]
    sets = np.arange(len(joining))
    members, tied, entries = np.zeros((len(sets), size), bool), np.zeros((len(sets), size)), np.zeros(len(sets))
    amounts = [np.zeros(len(sets)) for _ in day.measures]
    is_out = np.ones(size, bool)
    is_out[day.customers] = False
    worst, worst_members, worst_needs = np.zeros(len(sets)), members.copy(), np.zeros(len(sets))
    for _ in range(min(len(day.customers), MOST_MEMBERS)):
        members[sets, joining] = True
        entries += visits[joining] - tied[sets, joining]
        tied += ties[joining]
        for own, measure in zip(amounts, day.measures, strict=True):
            own += (measure.ordered * day.is_due)[joining]
        needs = np.broadcast_to(day.routes_needed(amounts), entries.shape)
        is_worse = needs - entries > worst + 1e-9
        worst[is_worse], worst_needs[is_worse] = (needs - entries)[is_worse], needs[is_worse]
        worst_members[is_worse] = members[is_worse]
        joining = np.where(members | is_out, -np.inf, tied - visits).argmax(axis=1)
    cuts: dict[bytes, EntryRow] = {}
    for row in np.argsort(-worst, kind="stable"):
        if worst[row] >= day.params.least_violation:
            cut = EntryRow(worst_members[row], np.ones(len(day.fleet)), least=float(worst_needs[row]))
            cuts.setdefault(cut.members.tobytes(), cut)
    return list(cuts.values())[: day.params.cuts_per_round]
