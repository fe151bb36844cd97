"""The loader for an instance's cargo."""

from collections.abc import Mapping

from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.interface import Loader
from stowroute.loaders.pallets.loader import PalletLoader
from stowroute.loaders.weight import WeightLoader
from stowroute.problem.problem import Problem


def loader_for(problem: Problem, tuned: Mapping[str, float] = {}) -> Loader:
    """`tuned` changes fields of `PalletParams` by name, or those of the box loaders as `BoxLoader` says."""
    if problem.instance.cargo == "pallets":
        return PalletLoader(problem, tuned)
    return BoxLoader(problem, tuned) if problem.instance.cargo == "boxes" else WeightLoader(problem)
