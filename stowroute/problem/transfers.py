"""Goods that one customer hands over for another, and what they add to each leg of a route."""

from collections.abc import Sequence

import numpy as np

from stowroute.instances.control import linked_groups
from stowroute.instances.instance import Instance
from stowroute.jit.records import Row, Table, new_table
from stowroute.problem.pickups import Pickup


class Transfer(Row):
    """What one place sends to another."""

    to: int  # the receiver's place; 0 if it sends nothing
    weight: float  # with its pallets' tare
    volume: float  # of all of it
    pieces: int  # its pallets or boxes


class Transfers:
    """It takes the transfers out of `pickups`, which is left with what stays aboard to a route's end.

    In a part of a day that lacks the receiver, a transfer is an ordinary collection.
    """

    def __init__(self, instance: Instance, pickups: Table[Pickup]) -> None:
        self.rows = rows = new_table(Transfer, len(pickups))
        if any(customer.receiver for customer in instance.customers):
            places = {customer.id: place for place, customer in enumerate(instance.customers, 1)}
            rows["to"][1:] = [places.get(customer.receiver or "", 0) for customer in instance.customers]
        senders = np.flatnonzero(rows["to"])
        for measure in ("weight", "volume", "pieces"):
            rows[measure][senders], pickups[measure][senders] = pickups[measure][senders], 0
        self.pairs = list(zip(senders.tolist(), rows["to"][senders].tolist(), strict=True))
        # By customer: all who are served with it or not at all.
        self.chains = {member: frozenset(group) for group in linked_groups(self.pairs) for member in group}

    def __bool__(self) -> bool:
        return bool(self.pairs)

    def leaves(self, stops: Sequence[int]) -> list[int]:
        """For each stop, the position at which what it hands over comes off; one past the last if that stays."""
        positions = {stop: at for at, stop in enumerate(stops)}
        found = (positions.get(to, -1) for to in self.rows["to"][list(stops)].tolist())
        return [off if off > at else len(stops) for at, off in enumerate(found)]

    def on_each_leg(self, measure: str, stops: Sequence[int]) -> np.ndarray:
        """On leaving the depot, and then each stop. What finds no receiver further on stays aboard."""
        legs, positions = np.zeros(len(stops) + 1), {stop: at for at, stop in enumerate(stops)}
        for at, stop in enumerate(stops):
            if (to := self.rows["to"][stop]) > 0:
                off = positions.get(to, -1)
                legs[at + 1 : off + 1 if off > at else None] += self.rows[measure][stop]
        return legs

    def whole(self, customers: Sequence[int]) -> list[int]:
        """Less those whose chain is not all among them."""
        present = set(customers) if self.pairs else set()
        return [customer for customer in customers if present.issuperset(self.chains.get(customer, ()))]
