"""The functions that programs call. The solver is imported only when one of them needs it."""

import time
from collections.abc import Callable, Collection, Sequence

from stowroute.errors import InputError
from stowroute.instances.breakdowns import as_it_stands
from stowroute.instances.differences import compare
from stowroute.instances.given import Routes, as_given
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.prices import Price
from stowroute.planning.edits.moves import EditResult, Edits, Places, as_moves
from stowroute.planning.options import Method, Options
from stowroute.planning.progress import Progress
from stowroute.planning.results import LoadResult, ReplanResult, TradeoffPoint
from stowroute.planning.tradeoff import explore


def solve(
    instance: Instance,
    time_limit: float | None = None,
    *,
    method: Method = "auto",
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    start: Routes | None = None,
    bound: bool = False,
    like: Plan | None = None,
) -> Plan:
    """Plans routes and loads. The plan has passed the validator.

    With neither `time_limit` (seconds) nor `iterations`, it stops once the search has settled, or after 60 s. The same
    `seed`, `iterations` and `workers` give the same plan. `on_progress` is called in the caller's thread, about ten
    times a second. `on_plan` is called there with the first plan, and every few seconds with a better one: it can
    save them. Ctrl-C raises `Interrupted`, which holds the best plan so far.

    The plan is never worse than a `start` that keeps every rule, and its routes that are marked as loaded stay.
    With `like`, another day's plan, the customers who were on it keep their vehicles unless moving them pays well.

    With `bound`, a share of the run goes to proving a cost that no plan is below. That is the plan's `bound`; it is
    None if a customer is unserved, or if none was proven in time.
    """
    started = time.monotonic()
    options = Options(time_limit, method, iterations, seed, workers, bound=bound)
    from stowroute.planning.starts.resuming import solving
    from stowroute.planning.supervision import supervise

    other = None if like is None else _as_plan(like, "like")
    job = solving(_checked(instance).for_routing(), options, as_given(start or ()), started, other)
    return supervise(job, on_progress, on_plan)


def load(
    instance: Instance, routes: Routes, time_limit: float | None = None, *, workers: int | None = None
) -> LoadResult:
    """Loads the routes as they are: a plan, what `read_routes` returns, or lists of customer ids."""
    started = time.monotonic()
    options = Options(time_limit, workers=workers)
    from stowroute.planning.given.loading import Loading
    from stowroute.planning.supervision import supervise

    loading = Loading(_checked(instance).for_routing(), as_given(routes), options, started)
    supervise(loading)
    return loading.result


def pack(
    instance: Instance,
    time_limit: float | None = None,
    *,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    on_plan: Callable[[Plan], object] | None = None,
) -> Plan:
    """Loads boxes or pallets on the cheapest vehicles, and then the fewest, without routing. Orders may be split.

    The customers are dropped in their listed order. What is not loaded is in the plan's `left`. The plan has passed
    the validator. `time_limit`, the callbacks and Ctrl-C are as for `solve`.
    """
    started = time.monotonic()
    options = Options(time_limit, seed=seed, workers=workers)
    from stowroute.packing.job import Packing
    from stowroute.planning.supervision import supervise

    return supervise(Packing(_checked(instance), options, started), on_progress, on_plan)


def replan(
    instance: Instance,
    plan: Plan,
    time_limit: float | None = None,
    *,
    loaded: Collection[int] = (),
    method: Method = "auto",
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    bound: bool = False,
    free: bool = False,
    out: Collection[str | int] = (),
    now: float | str | None = None,
) -> ReplanResult:
    """Plans the changed `instance`, and changes the old `plan` as little as pays, unless it is `free` to.

    Its routes that are marked as loaded, or numbered (from 1) in `loaded`, stay exactly as they are. So does all that
    has happened by `now`, a time such as "10:30". The vehicles in `out` are off the road. `bound` is as for `solve`,
    and is refused beside any of these three.
    """
    started = time.monotonic()
    options = Options(time_limit, method, iterations, seed, workers, bound=bound)
    from stowroute.planning.replan.jobs import replanning
    from stowroute.planning.replan.situation import Situation
    from stowroute.planning.supervision import supervise

    situation = Situation(_checked(instance).for_routing(), _as_plan(plan, "plan"), list(loaded), out, now)
    new = supervise(replanning(situation, free, options, started), on_progress, on_plan)
    difference = compare(instance, plan, new)
    return ReplanResult(new, situation.loaded, difference.origins, difference.changes, difference.retimed)


def edit(instance: Instance, plan: Plan, moves: Edits) -> EditResult:
    """Makes the moves in turn: records such as `Put`, or dicts such as {"move": "put", "customer": "7", "route": 2}.

    A move that breaks a rule is still made, and the result then has the violations. One that cannot be made, such as
    a change to a loaded route, raises `InputError`. The routes of untouched vehicles stay the very same objects.
    """
    from stowroute.planning.edits.editing import edited

    return edited(_day_of(instance, plan), plan, as_moves(moves))


def places(instance: Instance, plan: Plan, customer: str | int, *, source: int | None = None) -> Places:
    """The five cheapest other places for the customer, where a load is found and the validator passes the move.

    For a split order, `source` is the route whose part would move; by default it is the lightest part.
    """
    from stowroute.planning.edits.placing import places_for

    return places_for(_day_of(instance, plan), plan, customer, source)


def tradeoff(
    instance: Instance,
    prices: Sequence[float] | None = None,
    time_limit: float | None = None,
    *,
    method: Method = "auto",
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    vary: Price = "mixed_order",
    bound: bool = False,
) -> list[TradeoffPoint]:
    """Solves at each price of `vary`: mixed_order, lateness, weight_gap or side_offset. The limits apply to each.

    Returns the plans that no other beats in distance, vehicles and the priced amount at once. With `bound`, each has
    a bound on the cost at its own price.
    """

    def solve_at(priced: Instance, start: Plan | None) -> Plan:
        return solve(
            priced,
            time_limit,
            method=method,
            iterations=iterations,
            seed=seed,
            workers=workers,
            on_progress=on_progress,
            start=start,
            bound=bound,
        )

    return explore(_checked(instance).for_routing(), vary, prices, solve_at)


def _day_of(instance: Instance, plan: Plan) -> Instance:
    return as_it_stands(_checked(instance).for_routing(), _as_plan(plan, "plan"))


def _checked(instance: Instance) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance: should be an Instance, such as stowroute.read gives, not a {type(instance).__name__}"
        )
    return instance


def _as_plan(plan: Plan, label: str) -> Plan:
    if not isinstance(plan, Plan):
        raise InputError(f"{label}: should be a Plan, such as stowroute.read_plan gives, not a {type(plan).__name__}")
    return plan
