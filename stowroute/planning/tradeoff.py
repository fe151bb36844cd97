"""What fewer mixed orders cost in distance and vehicles."""

from collections.abc import Callable, Sequence

from stowroute.errors import InputError, Interrupted
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.planning.results import TradeoffPoint

PRICE_STEPS = (0, 0.01, 0.05, 0.2, 1, 5)  # times what a customer costs in the plan at price 0


def explore(
    instance: Instance, prices: Sequence[float] | None, solve: Callable[[Instance, Plan | None], Plan]
) -> list[TradeoffPoint]:
    """Solves at rising prices, each time from the plan before."""
    if instance.cargo != "pallets":
        raise InputError("pallet_types: is missing; only a pallet load has mixed orders to trade")
    if prices is not None and not (len(prices) and all(0 <= price <= 1e15 for price in prices)):
        raise InputError(f"prices: should be one or more numbers from 0 to 1e15, not {list(prices)}")
    waiting, points = sorted(set(map(float, prices or [0]))), list[TradeoffPoint]()
    while waiting:
        price = waiting.pop(0)
        costs = instance.costs.model_copy(update={"mixed_order": price})
        try:
            plan = solve(instance.model_copy(update={"costs": costs}), points[-1].plan if points else None)
        except KeyboardInterrupt as stop:
            points += [TradeoffPoint(price, stop.plan)] if isinstance(stop, Interrupted) else []
            if not points:
                raise
            raise Interrupted(points[-1].plan, non_dominated(points)) from None
        if prices is None and not points:
            unit = plan.cost / max(len(instance.customers), 1) or 1.0
            waiting = [float(f"{step * unit:.2g}") for step in PRICE_STEPS[1:]]
        points.append(TradeoffPoint(price, plan))
    return non_dominated(points)


def non_dominated(points: Sequence[TradeoffPoint]) -> list[TradeoffPoint]:
    """Of plans with equal figures, the first is kept. Most mixed orders first."""
    unique: dict[tuple[float, ...], TradeoffPoint] = {}
    for point in points:
        plan = point.plan
        unique.setdefault((len(plan.unserved), round(plan.distance, 6), plan.vehicles, plan.mixed_orders), point)

    def beats(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
        return one[0] < other[0] or (one != other and all(a <= b for a, b in zip(one, other, strict=True)))

    kept = [point for figures, point in unique.items() if not any(beats(other, figures) for other in unique)]
    return sorted(kept, key=lambda point: (-point.plan.mixed_orders, point.plan.distance))
