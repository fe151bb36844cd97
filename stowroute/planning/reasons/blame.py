"""Which rule keeps a customer from loading: the one without which the goods load."""

import copy
import time
from functools import cached_property
from typing import Any

from stowroute.instances.instance import BoxType
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import Loader
from stowroute.problem.problem import Problem, Stops

OFF: dict[str, Any] = {
    "axles": False,
    "side_share": None,
    "pattern": "free",
    "lift": None,
    "loading_reach": None,
    "reach": None,
    "stability": "base",
    "weight_ratio": None,
    "stacking": "none",
    "stacks_on": None,
    "max_top_load": None,
    "vertical": None,
    "support": 0,
    "unloading": "none",
}
# The rules that box types have, each with the value that lifts it from a type that gives one.
OF_BOX_TYPES = {"stacks_on": None, "max_top_load": None, "vertical": ("length", "width", "height")}
FOR_PALLETS = ("axles", "side_share", "unloading")
SECONDS = 0.5  # for all the questions about one plan


class Blame:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.spent = problem, 0.0
        self._loaders: dict[tuple[str, ...], Loader] = {}

    @cached_property
    def _active(self) -> list[str]:
        instance = self.problem.instance
        given = dict(instance.rules) | {"unloading": instance.unloading}
        for name in OF_BOX_TYPES:
            given[name] = any(getattr(kind, name) is not None for kind in instance.box_types) or None
        return [name for name in (OFF if instance.box_types else FOR_PALLETS) if given[name] != OFF[name]]

    def rules(self, vehicle: int, stops: Stops) -> str:
        """The rules to name in a sentence about goods that did not load."""
        active = [name for name in self._active if name != "unloading" or len(stops) > 1]
        singly, together = [(name,) for name in active], [tuple(active[:end]) for end in range(2, len(active) + 1)]
        for names in (*singly, *together):
            if self._loads_without(names, vehicle, stops):
                needed = self._fewest(names, vehicle, stops)
                return " and ".join(name if name in OF_BOX_TYPES else f"rules.{name}" for name in needed)
        return "the loading rules"

    def _fewest(self, names: tuple[str, ...], vehicle: int, stops: Stops) -> tuple[str, ...]:
        """Without those that have no part in it, as a rule that is on by default often has not."""
        for spared in names[:-1]:
            rest = tuple(name for name in names if name != spared)
            names = rest if self._loads_without(rest, vehicle, stops) else names
        return names

    def _loads_without(self, names: tuple[str, ...], vehicle: int, stops: Stops) -> bool:
        if self.spent > SECONDS:
            return False
        began = time.monotonic()
        if names not in self._loaders:
            relaxed, instance = copy.copy(self.problem), self.problem.instance
            rules = instance.rules.model_copy(update={name: OFF[name] for name in names if name not in OF_BOX_TYPES})
            kinds = tuple(_freed(kind, names) for kind in instance.box_types)
            relaxed.instance = instance.model_copy(update={"rules": rules, "box_types": kinds})
            self._loaders[names] = loader_for(relaxed)
        found = self._loaders[names].find(vehicle, stops, tries=3)
        self.spent += time.monotonic() - began
        return found is not None


def _freed(kind: BoxType, names: tuple[str, ...]) -> BoxType:
    given = [name for name in names if name in OF_BOX_TYPES and getattr(kind, name) is not None]
    return kind.model_copy(update={name: OF_BOX_TYPES[name] for name in given})
