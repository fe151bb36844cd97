"""The fast loader against CP-SAT, on routes that a real search asked it about."""

import time

import numpy as np

from benchmarks.runs import Run
from stowroute.heuristics.search.memory import Pool
from stowroute.heuristics.subproblems.context import pooled_route
from stowroute.loaders.interface import NO_LOAD, Loader
from stowroute.planning.engine import Engine
from stowroute.planning.supervision import supervise
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

SECONDS_A_ROUTE = 3.0


def sample_routes(run: Run, count: int) -> tuple[Loader, list[tuple[int, Stops]]]:
    """An even sample of the routes that the search sent to the loader, whatever the loader answered."""
    engine = Engine(run.instance(), run.options, (), time.monotonic())
    supervise(engine)
    assert engine.search is not None
    pool: Pool = engine.search.workers[0].memory.asked
    rows = np.random.default_rng(run.options.seed).permutation(np.flatnonzero(pool.entries["length"]))[:count]
    return engine.search.loader, [pooled_route(pool, row)[:2] for row in rows]


def compare(run: Run, count: int) -> str:
    loader, routes = sample_routes(run, count)
    began = time.perf_counter()
    for route in routes:
        loader.attempt(*route, 0)
    speed = len(routes) / (time.perf_counter() - began)
    loadable = loaded = at_once = undecided = proven = excess = 0
    for route in routes:
        found, verdict = loader.find(*route), loader.decide(*route, Budget(workers=1).within(SECONDS_A_ROUTE))
        undecided += not verdict.route and verdict.least < NO_LOAD
        if verdict.route:
            loadable, loaded = loadable + 1, loaded + bool(found)
            at_once += loader.attempt(*route, 0)[0] < NO_LOAD
            if found and verdict.least >= verdict.route.load_cost:
                proven, excess = proven + 1, excess + found.load_cost - verdict.route.load_cost
    return (
        f"{run.path.stem}: {len(routes)} routes, {loadable} loadable, {undecided} undecided; the fast loader loads "
        f"{loaded} ({loaded / max(loadable, 1):.1%}), {at_once} at the first try; {excess / max(proven, 1):.2f} mixed "
        f"orders above the fewest on the {proven} where that is proven; {speed:,.0f} calls a second"
    )
