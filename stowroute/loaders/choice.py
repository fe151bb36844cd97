"""The loader for an instance's cargo."""

from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.interface import Loader
from stowroute.loaders.pallets.loader import PalletLoader
from stowroute.loaders.weight import WeightLoader
from stowroute.problem.problem import Problem

LOADERS: dict[str, type[Loader]] = {"weight": WeightLoader, "pallets": PalletLoader, "boxes": BoxLoader}


def loader_for(problem: Problem) -> Loader:
    return LOADERS[problem.instance.cargo](problem)
