"""The validator's verdict on an edited plan. A duty that it has passed is not judged again while it stays the same."""

import weakref

from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan
from stowroute.validators.check import check_by, on_duty
from stowroute.validators.duties import Duty
from stowroute.validators.violation import Violation

# By the identities of an instance and of a duty's routes, which are immutable; an entry goes when one of them does.
# What a trip carries for a split customer depends on the other routes too, so its customers must also be the same.
_passed: dict[tuple[int, ...], tuple[list[list[Customer]], list[weakref.ref]]] = {}


def violations_of(instance: Instance, plan: Plan) -> list[Violation]:
    """The same as `check` gives."""
    return check_by(instance, plan, _on_duty)


def _on_duty(duty: Duty) -> list[Violation]:
    records = [duty.trips[0].instance, *(trip.route for trip in duty.trips)]
    key, customers = tuple(map(id, records)), [trip.customers for trip in duty.trips]
    if (known := _passed.get(key)) and known[0] == customers:
        return []
    if not (found := on_duty(duty)):
        _passed[key] = customers, [weakref.ref(own, lambda _, forget=_passed.pop: forget(key, None)) for own in records]  # type: ignore[misc]
    return found
