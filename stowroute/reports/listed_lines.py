"""The order lines of a day of weights, which no solver reads: which of them each visit brings."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from stowroute.instances.cargo import ListedLine
from stowroute.instances.instance import Customer
from stowroute.instances.plan import Route
from stowroute.reports.details import OF_A_PLACE, details_of

CRUMB = 1e-6  # of a line, which is rounding and not a part of it


class Line(NamedTuple):
    """A line, or the part of it that one visit brings. `number` counts from 1. A part has no count of `items`."""

    number: int
    product: str | None
    items: float | None
    weight: float | None
    volume: float | None
    is_part: bool
    is_collected: bool
    details: dict[str, str]

    @property
    def order(self) -> str | None:
        return self.details.get("order")

    @property
    def named(self) -> str:
        texts = self.details.get("sku"), self.details.get("description"), self.product
        return " ".join(dict.fromkeys(filter(None, texts)))


def lines_of(customer: Customer) -> list[Line]:
    """A detail that no line has, such as the only order number, is the customer's."""
    lines = customer.lines or ()
    shared = {key: text for key, text in without_lines(customer).items() if key in ("order", "sku", "description")}

    def whole(number: int, line: ListedLine) -> Line:
        amounts = line.count, line.weight, line.volume
        return Line(number, line.product, *amounts, False, line.collect, shared | details_of(line))

    return [whole(number, line) for number, line in enumerate(lines, 1)]


def without_lines(customer: Customer) -> dict[str, str]:
    """Its details, but for those that only join its lines' texts. Those of the place stay, for the driver to see."""
    joined = {key for line in customer.lines or () for key in details_of(line)} - {*OF_A_PLACE}
    return {key: text for key, text in details_of(customer).items() if key not in joined}


def shares_of_visits(routes: Sequence[Route], split: set[str]) -> dict[tuple[int, str], tuple[float, float]]:
    """By route, from 1, and split customer: from and to which share of its order's weight that visit brings."""
    visits = [(n, s.customer, s.weight or 0) for n, r in enumerate(routes, 1) for s in r.stops if s.customer in split]
    brought, spans = defaultdict[str, float](float), {}
    for number, name, weight in visits:
        spans[number, name] = brought[name], brought[name] + weight
        brought[name] += weight
    return {key: (low / (total := brought[key[1]] or 1), high / total) for key, (low, high) in spans.items()}


def within(lines: Sequence[Line], low: float, high: float) -> list[Line]:
    """The visits take the lines in turn, so each cuts at most two of them."""
    total, begins, found = sum(line.weight or 0 for line in lines) or 1, 0.0, []
    for line in lines:
        size = (line.weight or 0) / total
        if size:
            share = (min(begins + size, high) - max(begins, low)) / size
        else:
            share = float(low <= min(begins, 1 - CRUMB) < high)
        if share >= 1 - CRUMB:
            found.append(line)
        elif share > CRUMB:
            weight, volume = (whole and round(whole * share, 6) for whole in (line.weight, line.volume))
            found.append(line._replace(items=None, weight=weight, volume=volume, is_part=True))
        begins += size
    return found
