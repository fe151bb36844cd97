"""The loaders for an instance's cargo."""

from collections.abc import Mapping
from functools import partial

from stowroute.loaders.box_parts import BoxPartLoader
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.cartons.loader import CartonLoader
from stowroute.loaders.cartons.parts import CartonPartLoader
from stowroute.loaders.interface import Loader
from stowroute.loaders.loose.loader import LooseLoader
from stowroute.loaders.loose.parts import LoosePartLoader
from stowroute.loaders.pallets.loader import PalletLoader
from stowroute.loaders.pallets.parts import PalletPartLoader
from stowroute.loaders.parts import PartLoader
from stowroute.loaders.weight import WeightLoader
from stowroute.loaders.weight_parts import WeightPartLoader
from stowroute.problem.problem import Problem


def loader_for(problem: Problem, tuned: Mapping[str, float] = {}) -> Loader:
    """`tuned` changes fields of `PalletParams` by name, or those of the box loaders as `BoxLoader` says."""
    if problem.instance.cargo == "pallets":
        first = CartonLoader(problem, tuned) if problem.instance.has_cartons else PalletLoader(problem, tuned)
        return LooseLoader(first, partial(_like, first, tuned)) if problem.instance.has_loose_boxes else first
    return BoxLoader(problem, tuned) if problem.instance.cargo == "boxes" else WeightLoader(problem)


def _like(first: Loader, tuned: Mapping[str, float], problem: Problem) -> Loader:
    """For a day of the same goods, or some of them. Pallets of cartons are not built again."""
    return (
        CartonLoader(problem, tuned, first.palletizers)
        if isinstance(first, CartonLoader)
        else PalletLoader(problem, tuned)
    )


def part_loader_for(loader: Loader) -> PartLoader:
    if isinstance(loader, LooseLoader):
        return LoosePartLoader(loader, part_loader_for)
    if isinstance(loader, CartonLoader):
        return CartonPartLoader(loader)
    if isinstance(loader, PalletLoader):
        return PalletPartLoader(loader)
    return BoxPartLoader(loader) if isinstance(loader, BoxLoader) else WeightPartLoader(loader)
