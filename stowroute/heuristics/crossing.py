"""Joining the gains of two plans that were improved side by side."""

from stowroute.heuristics.draft import Draft
from stowroute.loaders.interface import Loaded, Loader


def crossed(loader: Loader, one: Draft, other: Draft) -> Draft:
    """Wherever some routes of each serve the same customers, the cheaper ones. It is no worse than either plan."""
    better, worse = (other, one) if other.beats(one) else (one, other)
    if loader.problem.has_trips or set(one.absent) != set(other.absent):
        return better
    for own, others in _matching_parts(better, worse):
        if sum(map(loader.cost, others)) < sum(map(loader.cost, own)):
            changed = better.replacing(loader, own, others)
            if changed.beats(better) and (changed.spare(loader.problem) >= 0).all():
                better = changed
    return better


def _matching_parts(one: Draft, other: Draft) -> list[tuple[list[Loaded], list[Loaded]]]:
    """The smallest sets of routes, one from each plan, that differ and serve the same customers."""
    same = set(one.routes).intersection(other.routes)
    waiting = [
        {stop: route for route in draft.routes if route not in same for stop in route.stops} for draft in (one, other)
    ]
    parts = []
    while waiting[0]:
        part: tuple[list[Loaded], list[Loaded]] = ([], [])
        customers = [next(iter(waiting[0]))]
        while customers:
            customer = customers.pop()
            for routes, found in zip(waiting, part, strict=True):
                if route := routes.get(customer):
                    found.append(route)
                    customers += route.stops
                    for stop in route.stops:
                        del routes[stop]
        parts.append(part)
    return parts
