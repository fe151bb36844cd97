"""The prices in `costs`, and what each is paid on."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from stowroute.instances.plan import Plan

Price = Literal["mixed_order", "lateness", "weight_gap", "side_offset"]


class Priced(NamedTuple):
    label: str
    unit: str | None  # a field of `Units`
    amount: Callable[[Plan], float]


PRICES = {
    "mixed_order": Priced("mixed orders", None, lambda plan: plan.mixed_orders),
    "lateness": Priced("lateness", "time", lambda plan: plan.lateness or 0),
    "weight_gap": Priced("weight gap", "weight", lambda plan: plan.weight_gap or 0),
    "side_offset": Priced("side offset", "length", lambda plan: sum(route.side_offset or 0 for route in plan.routes)),
}
