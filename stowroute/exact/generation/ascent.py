"""Dual ascent: good dual values with no linear program, and a bound at every step.

Any dual values can be mended so that no route has a negative reduced cost: each customer adds its units times the
least reduced cost per unit of a route through it (Baldacci, Christofides and Mingozzi, 2008). The routes that set
these rates make a fractional plan, and the values move towards the constraints that it breaks.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stowroute.exact.generation.duals import Duals, EntryRows
from stowroute.exact.generation.network import Network
from stowroute.exact.generation.pricing import Shortfall
from stowroute.exact.generation.q_routes import path_table, through_routes
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.problem.budget import Budget


class Iterate(NamedTuple):
    mended: Duals
    visits: np.ndarray  # by place, in the fractional plan
    counts: np.ndarray  # likewise, by entry row


def ascend(
    day: RelaxedDay, networks: Sequence[Network], entry_rows: EntryRows, budget: Budget
) -> Iterator[tuple[float, Duals]]:
    """Ever better dual values, each with its bound."""
    params, size = day.params, day.problem.size + 1
    values = np.append(_first_values(day, networks), np.zeros(len(entry_rows.least)))
    lowest = np.append(np.where(day.is_divisible, 0, -np.inf), np.where(entry_rows.most < np.inf, -np.inf, 0))
    highest = np.append(np.full(size, np.inf), np.where(entry_rows.least > -np.inf, np.inf, 0))
    paces = np.append(np.ones(size), np.full(len(entry_rows.least), max(params.tally_pace * len(day.customers), 1)))
    paces[size:] /= np.maximum(len(day.customers) / entry_rows.members.sum(axis=1), 1)
    best, share, failures, direction = -np.inf, params.first_step, 0, np.zeros(len(values))
    best_values = values
    for _ in range(params.ascent_steps):
        if not (step := _step(day, networks, entry_rows, Duals(values[:size], values[size:]), budget)):
            return
        height = step.mended.value(day, entry_rows)
        if height > best:
            values = best_values = np.append(step.mended.visits, step.mended.entry_rows)
            best, share, failures = height, share * params.step_growth, 0
            yield step.mended.bound(day, entry_rows, Shortfall()), step.mended
        elif (failures := failures + 1) >= params.patience:
            values, share, failures = best_values, share / 2, 0
        slope = _slope(day, entry_rows, step)
        slope[((values <= lowest) & (slope < 0)) | ((values >= highest) & (slope > 0))] = 0
        direction = params.momentum * direction + (1 - params.momentum) * slope
        steepness = max(paces @ direction**2, (1 - params.momentum) * paces @ slope**2)
        if share < params.last_step or best >= day.ceiling or steepness < 1e-12:
            return
        values = np.clip(values + share * (day.ceiling - best) / steepness * paces * direction, lowest, highest)


def _first_values(day: RelaxedDay, networks: Sequence[Network]) -> np.ndarray:
    """What it costs at least to enter each customer."""
    values = np.full(day.problem.size + 1, np.inf)
    for network in networks:
        entering = network.driving[:, 1:].min(axis=1) + network.limits.prepaid * network.nodes["crowding"]
        values[network.places[1:]] = np.minimum(values[network.places], entering)[1:]
    return np.where(values < np.inf, values, 0)


def _step(
    day: RelaxedDay, networks: Sequence[Network], entry_rows: EntryRows, duals: Duals, budget: Budget
) -> Iterate | None:
    size, found = day.problem.size + 1, []
    rates = np.full((len(networks), size), np.inf)
    for row, network in zip(rates, networks, strict=True):
        graph = duals.graph(network, entry_rows)
        forwards, backwards = (path_table(graph, budget, backwards) for backwards in (False, True))
        if not (forwards and backwards):
            return None
        found.append(through_routes(forwards, backwards))
        row[network.places] = found[-1].rates
    mended = np.zeros(size)
    mended[day.customers] = (duals.visits + day.units * np.minimum(rates.min(axis=0), day.ceiling))[day.customers]
    is_served = (mended < day.skip_costs) & (rates.min(axis=0) < np.inf)
    visits, counts = (~is_served).astype(float), np.zeros(len(entry_rows.least))
    for number, (network, through) in enumerate(zip(networks, found, strict=True)):
        nodes = np.flatnonzero((is_served & (rates.argmin(axis=0) == number))[network.places])
        stops, shares = network.places[through.stops[nodes]], network.nodes["units"][nodes] / through.units[nodes]
        visits += np.bincount(stops.ravel(), np.repeat(shares, stops.shape[1]), size)
        counts += shares @ entry_rows.counts(network.vehicle, stops)
    return Iterate(Duals(np.minimum(mended, day.skip_costs), duals.entry_rows), visits, counts)


def _slope(day: RelaxedDay, entry_rows: EntryRows, step: Iterate) -> np.ndarray:
    """Each entry row has a limit on one side only."""
    missing = np.zeros(len(step.visits))
    missing[day.customers] = 1 - step.visits[day.customers]
    return np.append(missing, np.where(entry_rows.least > -np.inf, entry_rows.least, entry_rows.most) - step.counts)
