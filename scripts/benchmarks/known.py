"""The costs at which a benchmark day is known to have a plan that serves everyone."""

from dataclasses import dataclass
from pathlib import Path

import stowroute
from benchmarks.sets import ROUTING, SETS

BY_PLANS_ALONE = ("zhang", "krebs")  # their table has the costs of invalid plans too
CHECKED = (
    *("five-customers", "small", "days", "floor", "floor-2l", "parts", "vrptw", *ROUTING, "vrpb"),
    *(name for name in SETS if name.startswith("gendreau")),
    *BY_PLANS_ALONE,
)
ROUNDING = 0.005  # of the costs that tables and plans state


@dataclass(frozen=True)
class Known:
    cost: float
    source: str
    rounding: float = 0.0
    vehicles: int | None = None

    @property
    def most(self) -> float:
        """That the plan may really cost."""
        return self.cost * (1 + 1e-9) + self.rounding

    def ranks_with(self, instance: stowroute.Instance, plan: stowroute.Plan) -> bool:
        """Where vehicles come first, a bound says nothing of a plan with more of them."""
        return not instance.costs.fewest_vehicles or (self.vehicles is not None and self.vehicles <= plan.vehicles)


def known_for(data: Path, name: str, path: Path, instance: stowroute.Instance) -> list[Known]:
    """The set's reference value, and each stored plan that the validator passes."""
    known = []
    if name not in BY_PLANS_ALONE and (cost := SETS[name].reference(data, path)):
        is_worked_out = path.with_suffix(".sol").exists()
        known.append(Known(cost, ".sol") if is_worked_out else Known(cost, SETS[name].table or "", ROUNDING))
    stored = [*data.glob(f"boxes/*-plans/{path.stem}_P1.txt"), *path.parent.glob(f"{path.stem}.plan.json")]
    for file in sorted(stored):
        plan = stowroute.read_plan(file, instance)
        if not (plan.unserved or stowroute.check(instance, plan)):
            known.append(Known(plan.cost, file.parent.name, ROUNDING, plan.vehicles))
    return known
