"""What an earlier plan has led a customer to expect. It steers a search, and is in no file and no plan's cost."""

from typing import NamedTuple

from stowroute.instances.places import Customer


class Promise(NamedTuple):
    vehicles: tuple[tuple[str, str], ...]  # that served it: each one's type, and its name or else some label
    price: float  # of a visit by another vehicle; the same for all of a day's customers
    is_told: bool = False  # whether it counts on being served: leaving it out then costs `price`, and comes last
    starts: tuple[float, float] | None = None  # between which a service has not moved
    time_price: float = 0.0  # for each unit of time outside those


class Promised(Customer):
    """The promise rides on the customer, so that the parts of a split order and the rest of a day have it too."""

    promise: Promise


def promised(customer: Customer, promise: Promise) -> Promised:
    return Promised.model_construct({*customer.model_fields_set}, **customer.__dict__, promise=promise)


def promise_of(customer: Customer) -> Promise | None:
    return customer.promise if isinstance(customer, Promised) else None
