"""Days of loose goods, and the means to run a part of the search on them."""

import random

import pytest

from stowroute import Instance
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.start import load_alone, repaired
from stowroute.heuristics.tuning import Tuning
from stowroute.planning.assembly import assemble
from stowroute.problem.budget import Budget
from stowroute.validators.check import validated
from tests.builders import (
    CUSTOMER_RULES,
    DUTY_RULES,
    HARD_RULES,
    fields,
    loader_of,
    random_pallet_day,
    whole_number_roads,
    with_every_feature,
    with_load_rules,
    with_working_day,
)


def in_a_lane(orders, places, fixed_cost=100, **vehicle):
    """A floor of so many places in a row. Orders are (x, y, tenths of a pallet), with perhaps more fields."""
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": str(number), "x": x, "y": y, "goods": [{"product": "a", "count": size, "volume": size, "weight": 1}]}
            | dict(*more)
            for number, (x, y, size, *more) in enumerate(orders, 1)
        ],
        pallet_types=[{"product": "a", "length": 1, "width": 1, "max_volume": 10}],
        vehicle_types=[{"id": "lorry", "length": places, "width": 1, "fixed_cost": fixed_cost} | vehicle],
        costs={"mixed_order": 1},
    )


def context_of(instance, routes=None, absent=()):
    """Without routes, for the search's first plan."""
    loader, budget = loader_of(instance), Budget(repeatable=True)
    search = Search(loader, 0, budget, Tuning())
    if routes is None:
        search.begin(repaired(loader, [], load_alone(loader, budget.within(0.1)), [], budget), budget)
    else:
        search.best = Draft.of(loader, [loader.find(0, stops) for stops in routes], absent)
    return search.context(budget.within(5))


def checked(context, draft):
    """Its routes as sets, once the validator has passed the plan and agrees with its cost."""
    problem = context.loader.problem
    left_out = set(range(1, problem.size + 1)).difference(*(route.stops for route in draft.routes))
    plan = validated(problem.instance, assemble(context.loader, draft.routes, dict.fromkeys(left_out, "no room")))
    cost = draft.cost + problem.skipping_cost(sorted(left_out.difference(draft.absent)))
    is_rough = context.loader.quantum or problem.evaluator.rules.shifts["labelled"].any()
    assert plan.cost == pytest.approx(cost, rel=1e-2 if is_rough else 1e-9)
    return sorted(sorted(route.stops) for route in draft.routes)


def any_food_day(seed):
    """A seed that 5 divides gives ready pallets only."""
    rng = random.Random(seed)
    day = random_pallet_day(seed, rng.choice(["adapted", "straight", "none"]), 24)
    day = fields(with_every_feature(day, seed) if seed % 2 else day)
    if seed % 3 == 0:
        with_load_rules(day, rng)
    if seed % 7 > 2:
        rules = [*DUTY_RULES, *CUSTOMER_RULES, *HARD_RULES]
        with_working_day(day, rng, rng.sample(rules, rng.randint(2, 8)), hour=12)
    day["rules"]["split"], day["costs"]["extra_visit"] = "never", 0
    return Instance(**whole_number_roads(day, rng) if seed % 4 == 0 else day)
