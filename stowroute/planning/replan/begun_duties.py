"""A vehicle whose first trips are settled, and what is left of its day."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from stowroute.instances.instance import Instance, VehicleType
from stowroute.instances.plan import Route
from stowroute.planning.replan.rest_of_duty import HAIR, RestOfRoute, followed, what_is_left
from stowroute.problem.evaluator.rules import UnderWay
from stowroute.validators.duties import Duty, limits


@dataclass
class BegunDuty:
    """`routes` stay as they are; `later` are the vehicle's other trips in the old plan. Both are by route number.

    Its times are the validator's reading of the routes, since that is how the joined plan will be judged.
    """

    instance: Instance
    split: Collection[str]  # the customers whom several routes of the old plan serve
    routes: dict[int, Route]
    later: dict[int, Route]

    @property
    def last(self) -> int:
        return max(self.routes)

    @property
    def vehicle(self) -> int | None:
        return self.routes[self.last].vehicle

    @property
    def name(self) -> str | None:
        return self.routes[self.last].vehicle_name

    @cached_property
    def kind(self) -> VehicleType:
        return next(kind for kind in self.instance.vehicle_types if kind.id == self.routes[self.last].vehicle_type)

    @cached_property
    def duty(self) -> Duty:
        return followed(self.instance, list(self.routes.values()), self.split, going_on=bool(self.later))

    @property
    def ends_elsewhere(self) -> bool:
        """Whether the vehicle's last trip ends at another place than its earlier ones."""
        return self.instance.end_of(self.kind) != self.instance.start_of(self.kind)

    @property
    def awaits_a_trip(self) -> bool:
        """Whether it has come back only to reload."""
        return self.ends_elsewhere and bool(self.later)

    @cached_property
    def can_go_on(self) -> bool:
        if len(self.routes) >= self.kind.max_trips or (self.ends_elsewhere and not self.later):
            return False
        # Rounded times are excused only while all of a duty's are rounded, and those of new trips will not be.
        first, *others = self.routes.values()
        if first.departure is not None:
            first = first.model_copy(update={"departure": first.departure + HAIR})
        return not any(limits(followed(self.instance, [first, *others], self.split, going_on=True)))

    def remainder(self, name: str) -> tuple[VehicleType, UnderWay]:
        """A type of one vehicle, for the trips that may follow."""
        kind, under_way = what_is_left(self.duty)
        return kind.model_copy(update={"id": name, "names": self.name and (self.name,)}), under_way

    def as_the_last_trip(self) -> Route | None:
        """The last route, going from its last stop to where the duty ends. None if it cannot within its limits."""
        routes = list(self.routes.values())
        return RestOfRoute(self.instance, routes, self.split, len(routes[-1].stops), (), going_on=False).timed(())
