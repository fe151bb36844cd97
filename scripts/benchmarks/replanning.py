"""Replanning a solved day, against a fresh solve of what its loaded routes leave."""

import random
import time
from collections import Counter

import stowroute
from stowroute.instances.shares import counts_of, with_counts
from stowroute.planning.options import Options
from stowroute.planning.replan.loaded_routes import begun_duties, rest_of

LOADED, CHANGED = 0.75, 0.05  # of the routes, and of the other routes' orders
REPLAN_SECONDS, FRESH_SECONDS = 15, 120


def compare_replanning(instance: stowroute.Instance, plan: stowroute.Plan, options: Options) -> str:
    """A third of the changed orders are cancelled, a third doubled and a third halved."""
    rng = random.Random(options.seed)
    loaded = {
        n: plan.routes[n - 1] for n in sorted(rng.sample(range(1, plan.vehicles + 1), round(LOADED * plan.vehicles)))
    }
    fixed = {stop.customer for route in loaded.values() for stop in route.stops}
    free = [customer.id for customer in instance.customers if customer.id not in fixed]
    factors = {name: (0, 2, 0.5)[n % 3] for n, name in enumerate(rng.sample(free, round(CHANGED * len(free))))}
    customers = [
        with_counts(instance, c, [round(n * factors[c.id] + 0.1) for n in counts_of(c)]) if c.id in factors else c
        for c in instance.customers
        if factors.get(c.id) != 0
    ]
    changed, search = stowroute.Instance(**dict(instance) | {"customers": customers}), {"workers": options.workers}
    began = time.monotonic()
    new = stowroute.replan(changed, plan, REPLAN_SECONDS, loaded=loaded, free=True, **search).plan
    marked = [route.model_copy(update={"loaded": True}) for route in loaded.values()]
    seconds, kept = time.monotonic() - began, not Counter(marked) - Counter(new.routes)
    kinds = {kind.id: kind for kind in instance.vehicle_types}
    sunk = sum(
        kinds[r.vehicle_type].fixed_cost + kinds[r.vehicle_type].distance_cost * r.distance for r in loaded.values()
    )
    rest = new.cost - sunk - instance.costs.mixed_order * sum(route.mixed_orders for route in loaded.values())
    left = rest_of(changed, plan, begun_duties(changed, plan, loaded), loaded)
    fresh = stowroute.solve(left, FRESH_SECONDS, **search)
    return (
        f"replanned {len(factors)} changed orders in {seconds:.1f} s, {new.status}, "
        f"{len(loaded)} loaded routes {'identical' if kept else 'CHANGED'}, "
        f"the rest {rest:.0f} against {fresh.cost:.0f} afresh, {fresh.status} ({rest / fresh.cost - 1:+.2%})"
    )
