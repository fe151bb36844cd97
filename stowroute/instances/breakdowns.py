"""The day as it stands once a vehicle has broken down on the road.

The plan remembers each breakdown, so the planner's own files stay as they are. At the place where the vehicle stands,
each stop that it did not reach has a *stand-in* that ends its old load, and a *sender* whose transfer takes it onwards.
"""

from collections.abc import Collection as Names
from collections.abc import Iterator

from stowroute.errors import InputError
from stowroute.instances.instance import Collection, Customer, Goods, Instance
from stowroute.instances.places import TIES
from stowroute.instances.plan import Breakdown, Plan, Route
from stowroute.instances.shares import has_collection, service_of, weight_of, with_customers

ORDER = {"goods": (), "boxes": (), "weight": None, "volume": None}  # the fields of a delivery, when there is none


def stand_in(breakdown: Breakdown, customer: str) -> str:
    return f"{customer} (left on {breakdown.vehicle})"


def sender(breakdown: Breakdown, customer: str) -> str:
    return f"{customer} (from {breakdown.vehicle})"


def is_broken_down(plan: Plan, route: Route) -> bool:
    ends = (stand_in(breakdown, breakdown.waiting[-1]) for breakdown in plan.breakdowns or ())
    return bool(route.stops) and route.stops[-1].customer in ends


def is_at_the_roadside(plan: Plan, customer: str) -> bool:
    """Whether it is a stand-in or a sender, and so none of the planner's customers."""
    marks = (name(breakdown, "") for breakdown in plan.breakdowns or () for name in (stand_in, sender))
    return customer.endswith(tuple(marks))


def as_it_stands(instance: Instance, plan: Plan) -> Instance:
    """The day that the plan is for. That is the instance itself, unless it lacks one of the plan's breakdowns."""
    for number, breakdown in enumerate(plan.breakdowns or ()):
        known, last = {customer.id for customer in instance.customers}, stand_in(breakdown, breakdown.waiting[-1])
        if last in known:
            continue
        route = next((route for route in plan.routes if route.stops and route.stops[-1].customer == last), None)
        if not route or len(route.stops) < len(breakdown.waiting):
            raise InputError(f"breakdowns.{number}: the plan no longer has the route of vehicle {breakdown.vehicle}")
        served = [stop.customer for stop in route.stops[: -len(breakdown.waiting)]]
        if gone := [name for name in (*served, *breakdown.waiting) if name not in known]:
            cause = f"customer {gone[0]} was on the route of vehicle {breakdown.vehicle}, and is not in the instance"
            raise InputError(f"breakdowns.{number}: {cause}; if it will not be served, give it a skip_cost of 0")
        instance = _Roadside(instance, breakdown, route, served).day()
    return instance


class _Roadside:
    def __init__(self, instance: Instance, breakdown: Breakdown, route: Route, served: list[str]) -> None:
        self.instance, self.breakdown, self.route, self.served = instance, breakdown, route, served
        self.customers = {customer.id: customer for customer in instance.customers}
        self.place, self.position = self._where()

    def day(self) -> Instance:
        own = [self._changed(customer) for customer in self.instance.customers]
        added = [*map(self._stand_in, self.breakdown.waiting), *self._senders()]
        return with_customers(self.instance, [*enumerate(own, 1), *((self.place, customer) for customer in added)])

    def _where(self) -> tuple[int, dict[str, float]]:
        """A customer's number, or 0 and less for a depot; and coordinates. A matrix knows only a leg's two ends."""
        instance, depots, share = self.instance, len(self.instance.all_depots), self.breakdown.progress
        rows = {name: row for row, name in enumerate(self.customers, depots)}
        kind = next((kind for kind in instance.vehicle_types if kind.id == self.route.vehicle_type), None)
        behind = rows[self.served[-1]] if self.served else instance.start_of(kind) if kind else 0
        ahead = rows[self.breakdown.waiting[0]]
        share = round(share) if instance.travel else share
        position = {}
        for axis in ("x", "y", "lat", "lon"):
            start, end = (getattr(instance.places[row], axis) for row in (behind, ahead))
            if start is not None and end is not None:
                position[axis] = start + share * (end - start)
        return (ahead if share else behind) - depots + 1, position

    def _changed(self, customer: Customer) -> Customer:
        waiting = self.breakdown.waiting
        if customer.id in waiting:
            position = None if customer.position == "first" else customer.position  # its sender comes before it
            own = {
                "service": service_of(self.instance, customer),
                "depots": None,
                "release": None,
                "position": position,
            }
            return customer.model_copy(update=ORDER | own | _untied(customer, self.served))
        if customer.id not in self.served:
            return customer
        if customer.collect and (receiver := customer.collect.to) in waiting:
            collect = customer.collect.model_copy(update={"to": stand_in(self.breakdown, str(receiver))})
            customer = customer.model_copy(update={"collect": collect})
        return customer.model_copy(update=_untied(customer, waiting))

    def _stand_in(self, name: str) -> Customer:
        order = {field: getattr(self.customers[name], field) for field in ORDER}
        own = Customer(id=stand_in(self.breakdown, name), service=0, site=stand_in(self.breakdown, "goods"))
        return own.model_copy(update=order | self.position)

    def _senders(self) -> Iterator[Customer]:
        """Of deliveries, and of transfers that were under way. What was collected for the depot is towed there."""
        waiting, served = self.breakdown.waiting, (self.customers[name] for name in self.served)
        aboard = [(self.customers[name], self._delivery(self.customers[name])) for name in waiting]
        aboard += [(customer, customer.collect) for customer in served if customer.collect]
        for owner, goods in aboard:
            if goods.to in waiting:
                receiver = self.customers[str(goods.to)]
                own = Customer(
                    id=sender(self.breakdown, owner.id),
                    site=sender(self.breakdown, "goods"),
                    service=service_of(self.instance, owner),
                    priority=receiver.priority,
                    skip_cost=None if receiver.skip_cost is None else 0,
                )
                if has_collection(own := own.model_copy(update=self.position | {"collect": goods})):
                    yield own

    def _delivery(self, customer: Customer) -> Collection:
        """As a transfer. An order's `weight` replaces that of its boxes, but a collection's adds to it."""
        listed = weight_of(self.instance, customer.model_copy(update={"weight": None}))
        more = max((customer.weight or 0) - listed, 0) or None
        pallets = tuple(self._pallets(customer))
        return Collection(weight=more, volume=customer.volume, goods=pallets, boxes=customer.boxes, to=customer.id)

    def _pallets(self, customer: Customer) -> Iterator[Goods]:
        """They are built by now. An order that shared a pallet gets its own, as the two may go different ways."""
        name, lines = stand_in(self.breakdown, customer.id), customer.goods
        for pallet in self.route.pallets or ():
            picks = [pick for pick in pallet.goods if pick.customer == name and pick.line < len(lines)]
            if picks:
                weight = sum(lines[p.line].weight * p.count / max(lines[p.line].count, 1) for p in picks)
                part = "this customer's goods on " * (len(picks) < len(pallet.goods))
                details = {"description": f"Take {part}the pallet labelled #{pallet.id} on {self.breakdown.vehicle}"}
                yield Goods(product=pallet.product, count=1, weight=weight, ready=True, details=details)


def _untied(customer: Customer, others: Names[str]) -> dict[str, object]:
    return {tie: tuple(name for name in getattr(customer, tie) or () if name not in others) or None for tie in TIES}
