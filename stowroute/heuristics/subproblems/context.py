"""What a subproblem is given."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.search.memory import Pool, Pooled
from stowroute.heuristics.search.worker import Worker
from stowroute.heuristics.subproblems.parameters import SubproblemParams
from stowroute.jit.records import Table
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget


class Context(NamedTuple):
    """The pools are copies. Routes put into `learnt` are taught to the compiled search afterwards."""

    loader: Loader
    worker: Worker  # one that is idle meanwhile, whose kernels and cache may be used
    best: Draft
    pool: Pool
    near_misses: Pool
    asked: set[tuple[int, tuple[int, ...]]]  # routes that CP-SAT has already had
    learnt: list[Loaded]
    random: np.random.Generator
    budget: Budget
    params: SubproblemParams = SubproblemParams()
    is_district: bool = False  # whether `best` is only part of the plan, so that the spare vehicles are not its own


def merged_pools(pools: Sequence[Pool]) -> Pool:
    """One copy of the pools' entries, with the cheapest for each key."""
    filled = [pool.entries["length"] > 0 for pool in pools]
    entries = np.concatenate([pool.entries[rows] for pool, rows in zip(pools, filled, strict=True)])
    stops = np.concatenate([pool.stops[rows] for pool, rows in zip(pools, filled, strict=True)])
    order = np.argsort(entries["cost"], kind="stable")
    rows = order[np.unique(entries["key"][order].view(np.int64), return_index=True)[1]]
    return Pool(cast("Table[Pooled]", entries[rows]), stops[rows, : entries["length"].max(initial=1)])


def pooled_route(pool: Pool, row: int) -> Loaded:
    length, vehicle, load_cost, try_number = pool.entries[["length", "vehicle", "load_cost", "try_number"]][row].item()
    return Loaded(vehicle, tuple(pool.stops[row, :length].tolist()), load_cost, try_number)
