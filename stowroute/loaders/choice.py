"""The loaders for an instance's cargo."""

from collections.abc import Mapping

from stowroute.loaders.box_parts import BoxPartLoader
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.interface import Loader
from stowroute.loaders.pallets.loader import PalletLoader
from stowroute.loaders.pallets.parts import PalletPartLoader
from stowroute.loaders.parts import PartLoader
from stowroute.loaders.weight import WeightLoader
from stowroute.loaders.weight_parts import WeightPartLoader
from stowroute.problem.problem import Problem


def loader_for(problem: Problem, tuned: Mapping[str, float] = {}) -> Loader:
    """`tuned` changes fields of `PalletParams` by name, or those of the box loaders as `BoxLoader` says."""
    if problem.instance.cargo == "pallets":
        return PalletLoader(problem, tuned)
    return BoxLoader(problem, tuned) if problem.instance.cargo == "boxes" else WeightLoader(problem)


def part_loader_for(loader: Loader) -> PartLoader:
    if isinstance(loader, PalletLoader):
        return PalletPartLoader(loader)
    return BoxPartLoader(loader) if isinstance(loader, BoxLoader) else WeightPartLoader(loader)
