"""The stower for an instance's cargo."""

from stowroute.heuristics.splits.boxes import BoxStower
from stowroute.heuristics.splits.parameters import SplitParams
from stowroute.heuristics.splits.stowing import Stower, WeightStower
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.interface import Loader


def stower_for(loader: Loader, params: SplitParams) -> Stower:
    if isinstance(loader, BoxLoader):
        return BoxStower(loader, params)
    return WeightStower(loader, params) if loader.kind == "weight" else Stower(loader, params)
