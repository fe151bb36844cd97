"""The validator's verdict on an edited plan. A duty that it has passed is not judged again while it stays the same."""

import weakref
from functools import partial

from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan
from stowroute.validators.check import check_by, is_sound_alone
from stowroute.validators.duties import Duty
from stowroute.validators.violation import Violation

# By the identities of an instance and of a duty's routes, which are immutable; an entry goes when one of them does.
# What a trip carries for a split customer depends on the other routes too, so its customers must also be the same.
_verdicts: dict[tuple[int, ...], tuple[bool, list[list[Customer]], list[weakref.ref]]] = {}


def violations_of(instance: Instance, plan: Plan) -> list[Violation]:
    """The same as `check` gives."""
    return check_by(instance, plan, _is_sound)


def _is_sound(duty: Duty) -> bool:
    records = [duty.trips[0].instance, *(trip.route for trip in duty.trips)]
    key, customers = tuple(map(id, records)), [trip.customers for trip in duty.trips]
    if not (known := _verdicts.get(key)) or known[1] != customers:
        forget = partial(_verdicts.pop, key)  # which takes the dead reference as its default
        _verdicts[key] = known = is_sound_alone(duty), customers, [weakref.ref(own, forget) for own in records]
    return known[0]
