"""Tunes constants of the search or of a loader on a benchmark set. See docs/development.md.

Each round changes a few of the named constants at random, and keeps the change if the mean cost falls. Both sides of a
round run with the same new seed, so that one lucky run cannot hold the lead.
"""

import argparse
import math
import random
import time
from pathlib import Path
from statistics import fmean

from benchmarks.sets import SETS

import stowroute
from stowroute.heuristics.splits.parameters import SplitParams
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.boxes.blocks.parameters import BlockParams
from stowroute.loaders.boxes.singles.parameters import BoxParams
from stowroute.loaders.choice import loader_for
from stowroute.loaders.pallets.parameters import LOOSE_GOODS, READY
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from stowroute.problem.problem import Problem

STEP = 0.35  # the standard deviation of a change, as the logarithm of its factor
UNSERVED = 1.0  # what each unserved customer adds to the logarithm of a cost


def present_values(day: stowroute.Instance) -> dict[str, float]:
    """Every constant that applies to this day, under the name that `--tune` knows it by."""
    loader = loader_for(Problem(day))
    records = {"": Tuning().search(loader), "sketch.": Tuning().sketch()}
    if day.cargo == "pallets":
        records["pallets."] = LOOSE_GOODS if loader.kind == "loose goods" else READY
    if loader.kind == "loose goods":
        records |= {"subproblems.": Tuning().subproblems(), "auction.": Tuning().auction()}
    if day.cargo == "boxes":
        records |= {"boxes.": BoxParams(), "blocks.": BlockParams(), "squeeze.": Tuning().squeeze()}
    if day.rules.split != "never":
        records["splits."] = SplitParams()
    return {prefix + name: value for prefix, record in records.items() for name, value in record._asdict().items()}


def changed(values: dict[str, float], draw: random.Random) -> dict[str, float]:
    """A constant keeps its sign and its type, and a whole number stays at least 1."""
    trial = dict(values)
    for name in draw.sample(sorted(values), draw.randint(1, min(len(values), 3))):
        value = values[name] * math.exp(draw.gauss(0, STEP))
        trial[name] = max(round(value + draw.uniform(-0.5, 0.5)), 1) if isinstance(values[name], int) else value
    return trial


def score(days: list[stowroute.Instance], values: dict[str, float], seconds: float, seed: int) -> float:
    """The mean logarithm of the cost, so that each day counts alike."""
    options = Options(seconds, "lns", seed=seed, workers=1, tuning=Tuning(values))
    plans = [Engine(day, options, (), time.monotonic()).run() for day in days]
    return fmean(math.log(max(plan.cost, 1e-12)) + UNSERVED * len(plan.unserved) for plan in plans)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("name", choices=SETS, help="the set")
    parser.add_argument("constants", nargs="*", help="to tune; with none, they are listed")
    parser.add_argument("--only", default="", metavar="REGEX", help="of the files to run")
    parser.add_argument("--time", type=float, default=5, metavar="S", help="seconds a run (default 5)")
    parser.add_argument("--rounds", type=int, default=30, metavar="N")
    arguments = parser.parse_args()
    chosen = SETS[arguments.name]
    days = [stowroute.read(path, overrides=chosen.overrides) for path in chosen.paths(arguments.data, arguments.only)]
    if not days:
        raise SystemExit(f"{arguments.data}: no file matches {chosen.files}")
    present = present_values(days[0])
    if unknown := sorted(set(arguments.constants) - set(present)):
        raise SystemExit(f"no such constant for these days: {', '.join(unknown)}")
    best, draw = {name: present[name] for name in arguments.constants or present}, random.Random(0)
    for seed in range(arguments.rounds if arguments.constants else 0):
        trial = changed(best, draw)
        change = score(days, trial, arguments.time, seed) - score(days, best, arguments.time, seed)
        print(f"round {seed + 1}: {math.expm1(change):+.2%}, {'kept' if change < 0 else 'dropped'}", flush=True)
        best = trial if change < 0 else best
    print(*(f"--tune {name}={value:.6g}" for name, value in best.items()), sep="\n")


if __name__ == "__main__":
    main()
