"""The routes of the record plans, without their placements, through `load`. Each is known to have a load."""

import argparse
import time
from collections import Counter
from pathlib import Path

import stowroute
from benchmarks.sets import SETS
from stowroute.formats.overrides import parse_setting


def run_set(arguments: argparse.Namespace) -> None:
    verdicts, overrides = Counter[str](), dict(map(parse_setting, arguments.set))
    for path in SETS[arguments.name].paths(arguments.data, arguments.only):
        instance = stowroute.read(_instance_of(path), rules=arguments.rules, overrides=overrides)
        routes = [[stop.customer for stop in route.stops] for route in stowroute.read_plan(path, instance).routes]
        began = time.monotonic()
        # One at a time, so that no route gets the time that another has saved.
        own = [stowroute.load(instance, [r], arguments.time, workers=arguments.workers).routes[0] for r in routes]
        verdicts.update(verdict.status for verdict in own)
        missed = [f"route {number} {v.status}" for number, v in enumerate(own, 1) if v.status != "loaded"]
        tally = f"{len(own) - len(missed):3} of {len(own):2} loaded in {time.monotonic() - began:5.1f} s"
        print(f"{path.stem:14}{tally}  {', '.join(missed)}", flush=True)
    others = "".join(f", {count} {status}" for status, count in verdicts.items() if status != "loaded")
    print(f"Stowroute: {verdicts['loaded']} of {verdicts.total()} routes loaded{others}")


def _instance_of(plan: Path) -> Path:
    """A plan is named after its instance and its set of rules, as in 3l_cvrp01_P1.txt."""
    return plan.parents[1] / "gendreau" / f"{plan.stem.rpartition('_')[0]}.txt"
