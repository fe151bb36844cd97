"""Proves a bound for each benchmark day with a best-known cost, and reports any bound that is above that cost.

    python scripts/check_bounds.py DATA [SET...] [--only REGEX] [--time S]

The exit status is 1 if there is one. The runs share a process, so the solver is loaded once.
"""

import argparse
import sys
import warnings
from pathlib import Path
from statistics import fmean

from benchmarks.known import CHECKED, Known, known_for
from benchmarks.sets import SETS

import stowroute
from stowroute.planning.options import METHODS


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("names", nargs="*", metavar="SET", help=f"default: {', '.join(CHECKED)}")
    parser.add_argument("--only", default="", metavar="REGEX", help="of the files to run")
    parser.add_argument("--time", type=float, default=2, metavar="S", help="seconds a run (default 2)")
    parser.add_argument("--method", choices=METHODS, default="lns")
    parser.add_argument("--workers", type=int, help="threads a run (default: every core)")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(CHECKED):
        parser.error(f"no set with known costs is called {', '.join(sorted(unknown))}")
    return arguments


def judged(instance: stowroute.Instance, plan: stowroute.Plan, known: list[Known]) -> tuple[float | None, bool, str]:
    """The bound's gap to the best cost that it speaks of, whether it is wrong, and all that in words."""
    if plan.bound is None:
        return None, False, f"no bound, {len(plan.unserved)} unserved"
    if not (rivals := [each for each in known if each.ranks_with(instance, plan)]):
        return None, False, "no known plan has as few vehicles"
    best = min(rivals, key=lambda each: each.most)
    gap, is_wrong = 1 - plan.bound / best.cost, plan.bound > best.most
    note = "  WRONG: the bound is above the known cost" if is_wrong else "  optimal" * (plan.status == "optimal")
    if plan.status != "optimal" and plan.bound >= plan.cost:  # a higher one would have been cut down to this
        note += "  the bound equals the run's own cost"
    return gap, is_wrong, f"{plan.bound:14.2f}{best.cost:14.2f}{gap:z9.2%}  {best.source}{note}"


def main() -> int:
    arguments, runs, compared, wrong = parse_arguments(), 0, 0, []
    warnings.simplefilter("ignore", stowroute.InputWarning)
    print(f"{'instance':24}{'cost':>14}{'bound':>14}{'known':>14}{'gap':>9}")
    for name in arguments.names or CHECKED:
        gaps = []
        for path in SETS[name].paths(arguments.data, arguments.only):
            instance = stowroute.read_instance(path, overrides=SETS[name].overrides)
            if not (known := known_for(arguments.data, name, path, instance)):
                continue
            options = {"method": arguments.method, "workers": arguments.workers}
            plan = stowroute.solve(instance, arguments.time, bound=True, **options)
            gap, is_wrong, words = judged(instance, plan, known)
            print(f"{path.stem[-24:]:24}{plan.cost:14.2f}{'  ' * (gap is None)}{words}", flush=True)
            runs += 1
            gaps += [] if gap is None else [gap]
            wrong += [f"{name} {path.stem}"] * is_wrong
        if gaps:
            print(f"{name}: {len(gaps)} bounds, mean gap {fmean(gaps):.2%}, largest {max(gaps):.2%}\n")
        compared += len(gaps)
    if not runs:
        raise SystemExit(f"{arguments.data}: no file with a known cost was found")
    print(f"{runs} runs, {compared} bounds compared, {len(wrong)} above a known cost", *wrong, sep="\n  ")
    return int(bool(wrong))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except stowroute.InputError as error:
        raise SystemExit(str(error)) from None
