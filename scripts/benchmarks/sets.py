"""The benchmark sets: their files inside the data folder, their reference values, and how they are posed."""

import csv
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import stowroute
from benchmarks.foreign import cost_of_solution


@dataclass(frozen=True)
class BenchmarkSet:
    files: str
    table: str | None = None  # in reference/; its first column, or `instance`, names the file
    column: str = ""
    overrides: dict[str, Any] = field(default_factory=dict)
    for_vroom: bool = False  # the days are cut down to what VROOM can express, and it is the peer
    parts: tuple[str, ...] = ()  # the sets that this one gathers
    tally: str | None = None  # one of `TALLIES`: the routes that are counted beside the cost
    vehicles: str = ""  # the table's column for the fewest vehicles that are known, where those come first

    def paths(self, data: Path, only: str) -> list[Path]:
        found = [path for path in data.glob(self.files) if re.search(only, path.stem) and ".plan" not in path.name]
        return sorted(found, key=lambda path: [part.zfill(6) for part in re.split(r"(\d+)", path.stem)])

    def reference(self, data: Path, path: Path) -> float | None:
        if (solution := path.with_suffix(".sol")).exists():
            # The costs that these files state are in several scales.
            instance = stowroute.read(path, overrides=self.overrides)
            return cost_of_solution(instance, stowroute.read_routes(solution, instance))
        return self.listed(data, path, self.column)

    def listed(self, data: Path, path: Path, column: str) -> float | None:
        if not column or self.table is None or not (data / "reference" / self.table).exists():
            return None
        with (data / "reference" / self.table).open(newline="") as table:
            for row in csv.DictReader(table):
                if Path(row.get("instance") or row["file"]).stem == path.stem and row[column]:
                    return float(row[column])
        return None


def _gendreau(column: str, **rules: Any) -> BenchmarkSet:
    return BenchmarkSet("boxes/gendreau/*.txt", "gendreau.csv", column, {f"rules.{k}": v for k, v in rules.items()})


UNLIMITED = {"vehicle_types.0.count": None}
MOURA = UNLIMITED | {"costs.fewest_vehicles": True, "vehicle_types.0.max_weight": None}
MOURA |= {"rules.support": 1, "rules.stacking": "none"}
DIMACS, NEAREST = {"rounding": "dimacs"}, {"rounding": "nearest"}
ONE_TRIP = {f"vehicle_types.{number}.max_trips": 1 for number in range(3)}

BY_DISTANCE = UNLIMITED | {"costs.fewest_vehicles": False}
TRANSFERS = {"li-lim": "transfers/li-lim/l*.txt", "sartori-buriol": "transfers/sartori-buriol/*-n*.txt"}

ROUTING = {
    "mdvrptw": BenchmarkSet("routing/MDVRPTW/*.vrp"),
    "sdvrptw": BenchmarkSet("routing/SDVRPTW/*.vrp"),
    "mtvrptwr": BenchmarkSet("routing/MTVRPTWR/*.vrp", overrides=DIMACS),
    "pcvrptw": BenchmarkSet("routing/PCVRPTW/*.vrp", overrides=DIMACS),
    "hfvrp": BenchmarkSet("routing/HFVRP/*.vrp"),
    "ortec": BenchmarkSet("routing/ORTEC/*.txt"),
}
SETS = {
    "five-customers": BenchmarkSet("food-service/five-customers.json"),
    "small": BenchmarkSet("food-service/small-*.json", "small-optima.csv", "cost"),
    "proofs": BenchmarkSet("proofs/*.json"),
    "days": BenchmarkSet("food-service/day-*.json", "food-service.csv", "trial"),
    "floor-2l": BenchmarkSet("floor-2l/*.txt", "floor-2l.csv", "best_known"),
    "cvrp": BenchmarkSet("routing/CVRP/*.vrp", overrides=NEAREST),
    "belgium": BenchmarkSet("routing/belgium/*.vrp", "belgium.csv", "best_known", NEAREST),
    "vrptw": BenchmarkSet("vrptw/*.vrp", overrides=DIMACS),
    "gendreau": _gendreau("best_stored"),
    "gendreau-no-fragility": _gendreau("best_no_fragility", stacking="none"),
    "gendreau-no-lifo": _gendreau("best_no_lifo", unloading="none"),
    "gendreau-no-support": _gendreau("best_no_support", support=0),
    "gendreau-loading-only": _gendreau("best_loading_only", stacking="none", unloading="none", support=0),
    "zhang": BenchmarkSet("boxes/zhang/*.txt", "published-plans.csv", "distance"),
    "krebs": BenchmarkSet("boxes/krebs/*.txt", "published-plans.csv", "distance"),
    "ceschia": BenchmarkSet("boxes/ceschia/*.txt", overrides={"costs.fewest_vehicles": False}),
    "moura": BenchmarkSet("boxes/moura/*.txt", overrides=MOURA),
    "semi-trailer": BenchmarkSet("boxes/semi-trailer/*.txt", overrides={"rules.axles": True}),
    "pollaris": BenchmarkSet("boxes/pollaris/*.txt", overrides={"rules.axles": True}),
    "appliances": BenchmarkSet("appliances/*.json"),
    "cartons": BenchmarkSet("cartons/cartons-*.json"),
    **ROUTING,
    "routing": BenchmarkSet("routing/*", parts=tuple(ROUTING)),
    "working": BenchmarkSet("working-days/working-*.json"),
    "working-one-trip": BenchmarkSet("working-days/working-*.json", overrides=ONE_TRIP),
    "working-vroom": BenchmarkSet("working-days/working-200-*.json", for_vroom=True),
    "floor": BenchmarkSet("working-days/floor-*.json", "released.csv", "cost", tally="a free run over 10 cm"),
    "parts": BenchmarkSet("parts/*.json", "released.csv", "cost", {"rules.split": "free"}),
    "vrpb": BenchmarkSet("routing/VRPB/*.vrp", overrides=NEAREST, tally="backhauls alone"),
    "collecting": BenchmarkSet("working-days/collecting-*.json"),
    "collecting-without": BenchmarkSet("working-days/collecting-*.json", overrides={"customers.*.collect": None}),
    **{
        name: BenchmarkSet(files, "transfers.csv", "distance", vehicles="vehicles") for name, files in TRANSFERS.items()
    },
    **{f"{name}-distance": BenchmarkSet(files, overrides=BY_DISTANCE) for name, files in TRANSFERS.items()},
    **{
        f"{name}-vroom": BenchmarkSet(files, overrides=BY_DISTANCE, for_vroom=True) for name, files in TRANSFERS.items()
    },
    "3l-pdp": BenchmarkSet("transfers/3l-pdp/0*.txt", "transfers.csv", "distance"),
    # These are not solved, but packed or loaded.
    "containers": BenchmarkSet("containers/BR*.txt"),
    "ivancic": BenchmarkSet("containers/thpack9.txt"),
    "record-routes": BenchmarkSet("boxes/record-plans/*.txt"),
}
