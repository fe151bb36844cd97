"""What a subproblem is given."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.search.memory import Pool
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
    length, vehicle, extra, try_number = pool.entries[["length", "vehicle", "extra", "try_number"]][row].item()
    return Loaded(vehicle, tuple(pool.stops[row, :length].tolist()), extra, try_number)
