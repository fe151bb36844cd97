"""Why a customer is left out, or a route cannot be driven, in sentences with the numbers."""

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.reach import Reach
from stowroute.instances.instance import Instance
from stowroute.instances.wording import amount
from stowroute.loaders.interface import Loader
from stowroute.planning.reasons.blame import Blame
from stowroute.planning.reasons.nearby_limits import NearbyLimits
from stowroute.problem.problem import Problem
from stowroute.problem.violations import broken_limit


def unserved_reasons(loader: Loader, draft: Draft, unfinished: bool = False) -> dict[int, str]:
    served = {stop for route in draft.routes for stop in route.stops}
    if unfinished:
        return dict.fromkeys(set(range(1, loader.problem.size + 1)) - served, "the run was interrupted before its turn")
    spare, blame, reach = draft.spare(loader.problem), Blame(loader.problem), Reach(loader.problem)
    nearby = NearbyLimits(loader, draft)
    left_out = [customer for customer in range(1, loader.problem.size + 1) if customer not in served]
    skipped = {customer: "it is skipped" for customer in left_out if loader.problem.skip_costs[customer] < np.inf}
    reasons = {c: skipped.get(c) or _reason(loader, nearby, c, spare, blame, reach) for c in left_out}
    chained = (customer for customer in left_out if customer in loader.problem.transfers.chains)
    return reasons | {c: _of_its_chain(loader, c, reasons, spare, blame, reach) for c in chained if c not in skipped}


def by_vehicle(instance: Instance, causes: dict[int, str]) -> str:
    kinds = instance.vehicle_types
    if len(set(causes.values())) == 1 and len(causes) == len(kinds):
        return next(iter(causes.values()))
    return "; ".join(f"on {kinds[vehicle].id}, {cause}" for vehicle, cause in causes.items())


def _reason(loader: Loader, nearby: NearbyLimits, customer: int, spare: np.ndarray, blame: Blame, reach: Reach) -> str:
    problem, kinds = loader.problem, loader.problem.instance.vehicle_types
    owned = np.flatnonzero(problem.vehicles["count"]).tolist()
    if not owned:
        return "cannot be served even alone: every vehicle type has a count of 0"
    causes = {v: cause for v in owned if (cause := _refusal(loader, v, customer, blame))}
    causes |= {v: cause for v in owned if v not in causes and (cause := reach.obstacle(v, customer))}
    if len(causes) == len(owned):
        return f"cannot be served even alone: {by_vehicle(problem.instance, causes)}"
    causes |= {v: cause for v in owned if v not in causes and (cause := broken_limit(problem, v, [(customer,)]))}
    if len(causes) == len(owned):
        alone = by_vehicle(problem.instance, causes)
        if reach.excludes(customer):
            return f"cannot be served even alone: {alone}, and no way by other customers will do"
        return f"no route through it was found, though none is ruled out; alone, {alone}"
    able = [vehicle for vehicle in owned if (vehicle, customer) in loader.alone and vehicle not in causes]
    if not able:
        vehicle = next(vehicle for vehicle in owned if vehicle not in causes)
        rules, goods = blame.rules(vehicle, (customer,)), loader.describe(vehicle, (customer,))
        if (vehicle, customer) in loader.refuted:
            alone = f"alone, no arrangement obeys {rules} ({goods})"
            return f"no load with it was found, though others' goods might carry or balance its own; {alone}"
        unasked = f"; {cause}" if (cause := loader.beyond_the_model((customer,))) else ""
        return f"no load that obeys {rules} was found even alone, though none is ruled out: {goods}{unasked}"
    fleet = ", ".join(f"{problem.vehicles['count'][v] - spare[v]} of {kinds[v].owned} {kinds[v].id}" for v in able)
    others = f"; {by_vehicle(problem.instance, dict(list(causes.items())[:3]))}" if causes else ""
    others = f"{nearby.limit(customer, able)}{others}"
    goods = _its_goods(problem, customer)
    if problem.control.is_on and (rule := nearby.rule(customer)[0]):
        return f"no room in this plan for {goods}: it can be served alone, but {rule}{nearby.limit(customer, able)}"
    return f"no room in this plan for {goods}: it can be served alone, but in use are {fleet}{others}"


def _of_its_chain(
    loader: Loader, customer: int, reasons: dict[int, str], spare: np.ndarray, blame: Blame, reach: Reach
) -> str:
    """For a customer who sends or receives a transfer. Both of its ends are served, or neither."""
    problem, kinds = loader.problem, loader.problem.instance.vehicle_types
    owned = np.flatnonzero(problem.vehicles["count"]).tolist()
    for member in sorted(problem.transfers.chains[customer], key=lambda member: member != customer):
        if all(_refusal(loader, v, member, blame) or reach.obstacle(v, member) for v in owned):
            own = reasons[member] if member == customer or problem.skip_costs[member] == np.inf else "cannot be served"
            return own if member == customer else f"a transfer joins it to customer {problem.name(member)}, who {own}"
    pair = next(pair for pair in problem.transfers.pairs if customer in pair)
    transfer = f"the transfer from customer {problem.name(pair[0])} to {problem.name(pair[1])}"
    causes = {
        v: cause
        for v in owned
        if (cause := loader.obstacle(v, pair) or loader.misordered(v, pair) or broken_limit(problem, v, [pair]))
    }
    if len(causes) == len(owned):
        return f"no route was found for {transfer}; on one of its own, {by_vehicle(problem.instance, causes)}"
    able = (vehicle for vehicle in owned if vehicle not in causes)
    fleet = ", ".join(
        f"{problem.vehicles['count'][v] - spare[v]} of {kinds[v].owned or 'any number of'} {kinds[v].id}" for v in able
    )
    others = len(problem.transfers.chains[customer]) - 2
    joined = f", with the {others} more customers whom transfers join to it" * bool(others)
    return f"no room in this plan for {transfer}{joined}: in use are {fleet}"


def _its_goods(problem: Problem, customer: int) -> str:
    delivered = f"its weight of {amount(problem.instance, problem.visits['weight'][customer], 'weight')}"
    if not problem.pickups["collects"][customer]:
        return delivered
    collected = (
        f"its collection, which weighs {amount(problem.instance, problem.pickups['weight'][customer], 'weight')}"
    )
    return f"{delivered} and {collected}" if problem.pickups["delivers"][customer] else collected


def _refusal(loader: Loader, vehicle: int, customer: int, blame: Blame) -> str | None:
    if loader.refuted.get((vehicle, customer)):
        return f"no arrangement obeys {blame.rules(vehicle, (customer,))} ({loader.describe(vehicle, (customer,))})"
    return loader.obstacle(vehicle, (customer,))
