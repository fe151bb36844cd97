"""The stower for an instance's cargo."""

from stowroute.heuristics.splits.parameters import SplitParams
from stowroute.heuristics.splits.stowing import Stower
from stowroute.loaders.interface import Loader


def stower_for(loader: Loader, params: SplitParams) -> Stower:
    return Stower(loader, params)
