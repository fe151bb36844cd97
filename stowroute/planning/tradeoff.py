"""What fewer mixed orders, less lateness or better balance cost in distance and vehicles."""

from collections.abc import Callable, Sequence

from stowroute.errors import InputError
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.prices import PRICES
from stowroute.planning.results import Interrupted, TradeoffPoint

PRICE_STEPS = (0.01, 0.05, 0.2, 1, 5)  # times what a customer costs in the plan at price 0
OTHER_STEPS = (0.02, 0.1, 0.5, 3, 100)  # times the price at which the amount in that plan would double its cost


def explore(
    instance: Instance, vary: str, prices: Sequence[float] | None, solve: Callable[[Instance, Plan | None], Plan]
) -> list[TradeoffPoint]:
    """Solves at rising prices, each time from the plan before."""
    _ensure_tradable(instance, vary)
    if prices is not None and not (len(prices) and all(0 <= price <= 1e15 for price in prices)):
        raise InputError(f"prices: should be one or more numbers from 0 to 1e15, not {list(prices)}")
    waiting, points = sorted(set(map(float, prices or [0]))), list[TradeoffPoint]()
    while waiting:
        price = waiting.pop(0)
        costs = instance.costs.model_copy(update={vary: price})
        try:
            plan = solve(instance.model_copy(update={"costs": costs}), points[-1].plan if points else None)
        except KeyboardInterrupt as stop:
            points += [TradeoffPoint(price, stop.plan)] if isinstance(stop, Interrupted) else []
            if not points:
                raise
            raise Interrupted(points[-1].plan, non_dominated(points, vary)) from None
        if prices is None and not points:
            waiting = _suitable_prices(instance, vary, plan)
        points.append(TradeoffPoint(price, plan))
    return non_dominated(points, vary)


def _ensure_tradable(instance: Instance, vary: str) -> None:
    if vary not in PRICES:
        raise InputError(f"vary: should be one of {', '.join(PRICES)}, not {vary!r}")
    if vary == "mixed_order" and instance.cargo != "pallets":
        raise InputError("pallet_types: is missing; only a pallet load has mixed orders to trade: vary another price")
    if vary == "side_offset" and instance.cargo == "weight":
        raise InputError(
            "vary: side_offset needs to know where the goods stand, and pallet_types or box_types is missing"
        )
    if vary == "lateness" and not any(c.all_windows and c.lateness_cost is None for c in instance.customers):
        raise InputError("vary: costs.lateness applies to no one: no customer has a window without a lateness_cost")


def _suitable_prices(instance: Instance, vary: str, unpriced: Plan) -> list[float]:
    mixing = vary == "mixed_order"
    if not (amount := len(instance.customers) if mixing else PRICES[vary].amount(unpriced)):
        return []
    unit = unpriced.cost / amount or 1.0
    return [min(float(f"{step * unit:.2g}"), 1e15) for step in (PRICE_STEPS if mixing else OTHER_STEPS)]


def non_dominated(points: Sequence[TradeoffPoint], vary: str = "mixed_order") -> list[TradeoffPoint]:
    """Of plans with equal figures, the first is kept. The largest priced amount comes first."""
    amount = PRICES[vary].amount
    unique: dict[tuple[float, ...], TradeoffPoint] = {}
    for point in points:
        plan = point.plan
        unique.setdefault((len(plan.unserved), round(plan.distance, 6), plan.vehicles, round(amount(plan), 6)), point)

    def beats(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
        return one[0] < other[0] or (one != other and all(a <= b for a, b in zip(one, other, strict=True)))

    kept = [point for figures, point in unique.items() if not any(beats(other, figures) for other in unique)]
    return sorted(kept, key=lambda point: (-amount(point.plan), point.plan.distance))
