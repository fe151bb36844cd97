"""What a subproblem is given."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.search.state import Pool
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget


class Context(NamedTuple):
    """The pools are copies. Routes put into `learnt` are taught to the compiled search afterwards."""

    loader: Loader
    best: Draft
    pool: Pool
    near_misses: Pool
    asked: set[tuple[int, tuple[int, ...]]]  # routes that CP-SAT has already had
    learnt: list[Loaded]
    random: np.random.Generator
    budget: Budget


def pooled_route(pool: Pool, row: int) -> Loaded:
    entry = pool.entries[row]
    stops = tuple(pool.stops[row, : entry["length"]].tolist())
    return Loaded(int(entry["vehicle"]), stops, int(entry["extra"]), int(entry["try_number"]))
