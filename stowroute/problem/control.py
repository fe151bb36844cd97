"""A planner's rules as arrays for the evaluator, and what they ask of a plan's duties together.

The evaluator judges one duty. It gives that its best name, and charges for every arrival at a shared site. Here two
duties cannot have the same name, a site's first arrival is free, and tied customers may not be on different vehicles.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from stowroute.instances.instance import Customer, Instance
from stowroute.instances.promises import promise_of
from stowroute.jit.records import Table, new_table, table_of
from stowroute.problem.evaluator.rules import FIRST, LAST, NO_NAME, Control, ControlTables, Tie
from stowroute.problem.naming import Names, matched
from stowroute.problem.rows import NEVER, Stops

REMEMBERED_DUTIES = 2**14
POSITIONS = {None: 0, "first": FIRST, "last": LAST}

Duty = tuple[int, tuple[Stops, ...]]  # a vehicle type, and the trips


class Summary(NamedTuple):
    """What one duty has to do with the others."""

    lock: int
    votes: Counter[int]  # by each name that it could have: the expectations which that would meet
    expected: int  # in all
    sites: frozenset[int]
    tied: frozenset[int]  # its customers who have ties


class PlannerRules:
    def __init__(self, instance: Instance, clock: float) -> None:
        self.instance, self.names, customers = instance, Names(instance), instance.customers
        self.promises = promises = [promise_of(customer) for customer in customers]
        self.moved_price = next((own.price for own in promises if own), 0.0) or instance.costs.moved_stop or 0.0
        self.arrival_price = instance.costs.extra_visit
        self.site_time = instance.service_time.site if instance.service_time else 0.0
        self.ties = _ties(customers)  # by place, for those who have any
        # Likewise: those without whom it cannot be served, since a transfer joins them.
        self.needed = {
            place: [other for other, *_ in ties if _is_transfer(customers[place - 1], customers[other - 1])]
            for place, ties in self.ties.items()
        }
        self.expected = [[], *map(self._expected, customers)]  # likewise for all: the numbers of names
        self.rows = self._rows(clock)
        self.locked: dict[int, list[int]] = {}  # by name
        for place in np.flatnonzero(self.rows["lock"]).tolist():
            self.locked.setdefault(int(self.rows["lock"][place]), []).append(place)
        self.is_timed = bool(self.rows["drift_price"].any())
        self.orders_stops = bool(self.rows["position"].any() or self.rows["site"].any() or self.ties)
        self.is_on = self.is_timed or self.orders_stops or bool(self.locked) or any(self.expected)
        self.summary = lru_cache(REMEMBERED_DUTIES)(self._summary)

    def _expected(self, customer: Customer) -> list[int]:
        """Each is a name that costs `moved_price` to miss. One that the day lacks is missed anyway."""
        usual = self.names.by_name.get(customer.usual_vehicle or "") if self.instance.costs.moved_stop else None
        earlier = promise.vehicles if (promise := promise_of(customer)) and promise.price else ()
        return list(filter(None, (usual, *map(self.names.numbers.get, earlier))))

    def _rows(self, clock: float) -> Table[Control]:
        customers = self.instance.customers
        rows = new_table(Control, len(customers) + 1)
        rows["site"][1:] = self._sites()
        rows["setup"] = self.site_time * (rows["site"] > 0)
        rows["position"][1:] = [POSITIONS[customer.position] for customer in customers]
        rows["lock"][1:] = [self.names.by_name.get(customer.vehicle or "", NO_NAME) for customer in customers]
        ties = [len(self.ties.get(place, ())) for place in range(len(rows))]
        for name, counts in (("tie", ties), ("expected", list(map(len, self.expected)))):
            rows[f"end_{name}"] = np.cumsum(counts)
            rows[f"first_{name}"] = rows[f"end_{name}"] - counts
        rows["promised_by"] = NEVER
        for row, promise in zip(rows[1:], self.promises, strict=True) if any(self.promises) else ():
            if promise and promise.starts and promise.time_price:
                row["promised_from"], row["promised_by"] = np.subtract(promise.starts, clock)
                row["drift_price"] = promise.time_price
        return rows

    def _sites(self) -> list[int]:
        """A number from 1 for each that is shared and makes a difference, and else 0."""
        labels = [customer.site for customer in self.instance.customers]
        least = 1 if self.arrival_price and self.instance.rules.split != "never" else 2  # a split order shares its own
        shared = [label for label, count in Counter(labels).items() if label and count >= least]
        numbers = {label: n for n, label in enumerate(shared, 1)} if self.arrival_price or self.site_time else {}
        return [numbers.get(label or "", 0) for label in labels]

    def tables(self) -> ControlTables:
        ties = [tie for place in sorted(self.ties) for tie in self.ties[place]]
        return ControlTables(
            controls=self.rows if self.is_on else self.rows[:0].copy(),
            ties=table_of(Tie, ties),
            expected=np.array([name for own in self.expected for name in own], np.int64),
            name_types=np.array(self.names.types, np.int64),
            moved_price=float(self.moved_price),
            arrival_price=float(self.arrival_price),
        )

    def setups(self, stops: Sequence[int]) -> np.ndarray:
        """For each stop of a trip: the time at its site, where `Visit.service` leaves that out."""
        return self.rows["setup"][list(stops)] * self.arrives(stops)

    def arrives(self, stops: Sequence[int]) -> np.ndarray:
        """For each stop of a trip: whether the vehicle arrives at a shared site with it."""
        sites = self.rows["site"][[0, *stops]]
        return (sites[1:] > 0) & (sites[1:] != sites[:-1])

    def anchors(self, skip_costs: np.ndarray) -> list[int]:
        """For each shared site, the customer who is the last to be skipped. Its visit counts as the first arrival."""
        places = np.flatnonzero(self.rows["site"])
        places = places[np.argsort(skip_costs[places], kind="stable")]
        return list(dict(zip(self.rows["site"][places].tolist(), places.tolist(), strict=True)).values())

    def links(self) -> list[tuple[int, int]]:
        """Pairs who share a vehicle if both are served: the tied, and a chain through those locked to each name."""
        return [*self.tied_pairs(), *(pair for locked in self.locked.values() for pair in pairwise(locked))]

    def tied_pairs(self) -> list[tuple[int, int]]:
        return sorted({(place, other) for place, ties in self.ties.items() for other, *_ in ties if place < other})

    def partners(self, customer: int) -> list[int]:
        """Those with whom it must share a vehicle."""
        locked = self.locked.get(self.rows["lock"][customer], ()) if self.locked else ()
        return [*(other for other, *_ in self.ties.get(customer, ())), *(one for one in locked if one != customer)]

    @property
    def dearest(self) -> float:
        """What no plan pays more than for its names and arrivals."""
        return self.moved_price * sum(map(len, self.expected)) + self.arrival_price * len(self.rows)

    # Of a plan's duties together

    def _summary(self, duty: Duty) -> Summary:
        stops = list(chain(*duty[1]))
        lock, expected = int(self.rows["lock"][stops].max(initial=0)), [n for s in stops for n in self.expected[s]]
        votes = Counter(name for name in expected if self.names.types[name] == duty[0] and lock in (NO_NAME, name))
        sites = frozenset(self.rows["site"][stops].tolist()) - {0}
        return Summary(lock, votes, len(expected), sites, frozenset(self.ties.keys() & stops))

    def is_torn(self, duties: Iterable[Duty]) -> bool:
        """Whether customers who must share a vehicle are on different ones, or only half of a transfer is served."""
        summaries = list(map(self.summary, duties))
        locks, served = [own.lock for own in summaries if own.lock], set().union(*(own.tied for own in summaries))
        if len(set(locks)) < len(locks) or not all(served.issuperset(self.needed[customer]) for customer in served):
            return True
        return any(
            other in served and other not in own.tied
            for own in summaries
            for customer in own.tied
            for other, *_ in self.ties[customer]
        )

    def naming(self, duties: Sequence[Duty]) -> list[int]:
        """The cheapest names for these duties. One that no name would be better for has NO_NAME."""
        summaries = list(map(self.summary, duties))
        return _with_locks(summaries, [own.votes for own in summaries])

    def least_moved(self, duties: Sequence[Duty]) -> float:
        """What the evaluator charges, for each duty under its own best name."""
        summaries = map(self.summary, duties)
        return self.moved_price * sum(own.expected - max(own.votes.values(), default=0) for own in summaries)

    def moved(self, duties: Sequence[Duty]) -> float:
        if not self.moved_price:
            return 0.0
        named = zip(map(self.summary, duties), self.naming(duties), strict=True)
        return self.moved_price * sum(own.expected - own.votes[name] for own, name in named)

    def further_arrivals(self, duties: Sequence[Duty]) -> int:
        sites = frozenset().union(*(self.summary(duty).sites for duty in duties))
        return sum(int(self.arrives(stops).sum()) for _, trips in duties for stops in trips) - len(sites)

    def shared_cost(self, duties: Sequence[Duty]) -> float:
        """What they cost together beyond what the evaluator charges each; infinite if they break a rule together."""
        if self.is_torn(duties):
            return math.inf
        sites = frozenset().union(*(self.summary(duty).sites for duty in duties))
        return self.moved(duties) - self.least_moved(duties) - self.arrival_price * len(sites)

    def vehicle_names(self, duties: Sequence[Duty]) -> list[str | None]:
        """For a plan. Where it costs the same, customers keep their vehicles though that has no price."""
        instance, names, summaries = self.instance, self.names, list(map(self.summary, duties))
        weight, votes = 2 * sum(len(stops) for _, trips in duties for stops in trips) + 1, list[Counter[int]]()
        for (kind, trips), summary in zip(duties, summaries, strict=True):
            wishes = [name for stop in chain(*trips) for name in self._wishes(stop) if names.types[name] == kind]
            votes.append(Counter({name: weight * count for name, count in summary.votes.items()}) + Counter(wishes))
        chosen = _with_locks(summaries, votes)
        taken = set(chosen)
        free = [iter([n for n in kind.names or () if names.by_name[n] not in taken]) for kind in instance.vehicle_types]
        return [
            None if instance.vehicle_types[kind].names is None else names.labels[name] or next(free[kind])
            for (kind, _), name in zip(duties, chosen, strict=True)
        ]

    def _wishes(self, place: int) -> list[int]:
        promise, usual = self.promises[place - 1], self.instance.customers[place - 1].usual_vehicle
        earlier = self.names.numbers.get(promise.vehicles[0]) if promise and promise.vehicles else None
        return list(filter(None, (self.names.by_name.get(usual or ""), earlier)))


def _with_locks(summaries: Sequence[Summary], votes: Sequence[Counter[int]]) -> list[int]:
    locked = {own.lock for own in summaries}
    open_votes = [
        {} if own.lock else {name: count for name, count in wanted.items() if name not in locked}
        for own, wanted in zip(summaries, votes, strict=True)
    ]
    return [own.lock or name for own, name in zip(summaries, matched(open_votes), strict=True)]


def _is_transfer(one: Customer, other: Customer) -> bool:
    return one.receiver == other.id or other.receiver == one.id


def _ties(customers: Sequence[Customer]) -> dict[int, list[tuple[int, bool, bool]]]:
    """The fields of each `Tie`, from both of its ends."""
    tied = [(place, customer) for place, customer in enumerate(customers, 1) if customer.tied_to]
    places = {customer.id: place for place, customer in enumerate(customers, 1)} if tied else {}
    ties: dict[int, list[tuple[int, bool, bool]]] = {}
    for place, customer in tied:
        for is_ordered, names in ((False, customer.together_with), (True, dict.fromkeys(customer.comes_before))):
            for other in filter(None, map(places.get, names or ())):
                ties.setdefault(place, []).append((other, is_ordered, False))
                ties.setdefault(other, []).append((place, False, is_ordered))
    return ties
