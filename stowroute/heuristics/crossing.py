"""Joining the gains of two plans that were improved side by side."""

from stowroute.heuristics.draft import Draft, Duty, duty_cost
from stowroute.loaders.interface import Loader


def crossed(loader: Loader, one: Draft, other: Draft) -> Draft:
    """Wherever some duties of each serve the same customers, the cheaper ones. It is no worse than either plan."""
    better, worse = (other, one) if other.beats(one) else (one, other)
    for own, others in _matching_parts(better, worse):
        if sum(duty_cost(loader, duty) for duty in others) < sum(duty_cost(loader, duty) for duty in own):
            changed = better.replacing(loader, sum(own, ()), sum(others, ()))
            if changed.beats(better) and (changed.spare(loader.problem) >= 0).all():
                better = changed
    return better


def _matching_parts(one: Draft, other: Draft) -> list[tuple[list[Duty], list[Duty]]]:
    """The smallest sets of duties, one from each plan, that differ and share no customer with any other."""
    same = set(one.duties).intersection(other.duties)
    waiting = [
        {stop: duty for duty in draft.duties if duty not in same for route in duty for stop in route.stops}
        for draft in (one, other)
    ]
    parts = []
    while waiting[0]:
        part: tuple[list[Duty], list[Duty]] = ([], [])
        customers = [next(iter(waiting[0]))]
        while customers:
            customer = customers.pop()
            for duties, found in zip(waiting, part, strict=True):
                if duty := duties.get(customer):
                    found.append(duty)
                    for stop in (stop for route in duty for stop in route.stops):
                        customers.append(stop)
                        del duties[stop]
        parts.append(part)
    return parts
