"""Changes to the tuned constants, for the benchmark and tuning scripts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from stowroute.heuristics.auction.parameters import AuctionParams
from stowroute.heuristics.parameters import (
    BY_CARGO,
    FEW_BOX_TYPES,
    FILL_OF_FEW_TYPES,
    HOT_COLLECTING_LAST,
    TRANSFERRING_BOXES,
    SearchParams,
    SketchParams,
    SqueezeParams,
)
from stowroute.heuristics.subproblems.parameters import SubproblemParams
from stowroute.problem.parameters import changed

if TYPE_CHECKING:
    from stowroute.loaders.interface import Loader


@dataclass(frozen=True)
class Tuning:
    """`values` names a field of `SearchParams` plainly, and another record's with its prefix, as `sketch.NAME`."""

    values: Mapping[str, float] = field(default_factory=dict)

    def but(self, **values: float) -> Tuning:
        return Tuning({**self.values, **values})

    def under(self, prefix: str) -> dict[str, float]:
        named = {name.rpartition("."): value for name, value in self.values.items()}
        return {name: value for (record, _, name), value in named.items() if record == prefix}

    def search(self, loader: Loader) -> SearchParams:
        params = BY_CARGO[loader.kind]._replace(tries=loader.tries)
        # No estimate foresees that a collected piece will shut a delivery in.
        if loader.fails_unforeseen or loader.problem.collects_pieces:
            params = params._replace(avoid_failed=1)
        if loader.kind == "boxes" and 2 * len(loader.problem.transfers.chains) > loader.problem.size:
            params = changed(params, TRANSFERRING_BOXES)
        sends_boxes = loader.kind == "boxes" and loader.problem.transfers.rows["pieces"].any()
        if sends_boxes and len(loader.problem.instance.box_types) <= FEW_BOX_TYPES:
            params = params._replace(fill=FILL_OF_FEW_TYPES)
        if loader.problem.collects_last and loader.kind == "weight":
            params = params._replace(hot=HOT_COLLECTING_LAST)
        return changed(params, self.under(""))

    def sketch(self) -> SketchParams:
        return changed(SketchParams(), self.under("sketch"))

    def squeeze(self) -> SqueezeParams:
        return changed(SqueezeParams(), self.under("squeeze"))

    def subproblems(self) -> SubproblemParams:
        return changed(SubproblemParams(), self.under("subproblems"))

    def auction(self) -> AuctionParams:
        return changed(AuctionParams(), self.under("auction"))
