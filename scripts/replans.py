"""How little a replan changes, on the real days of a food distributor: python scripts/replans.py DATA"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import stowroute
from stowroute import Instance, Plan

DROP_MINUTES, LATE_ORDERS, NAMES = 25, 3, 200  # and so many named vehicles of a type that has no count
PARTS = ("unchanged", "late", "breakdown", "like", "named")

Result = TypeVar("Result")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder, as docs/benchmarks.md describes it")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--time", type=float, default=10, help="seconds for a first plan")
    parser.add_argument("--prices", nargs="+", type=float, default=[], help="of a moved stop, for --like")
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", stowroute.InputWarning)
    days = [read(path) for path in sorted((arguments.data / "bogota").glob("*.csv"))]
    stowroute.solve(days[0], iterations=1)  # so that no figure includes compiling
    for seed in range(arguments.seeds):
        for day in days if {"unchanged", "breakdown"} & set(arguments.only) else ():
            plan = stowroute.solve(day, arguments.time, seed=seed, workers=1)
            print(f"{day.name}: {len(day.customers)} customers, cost {plan.cost:.2f}; {unchanged(day, plan)}")
            print(f"{day.name}: {breakdowns(day, plan)}")
        for day in days if "late" in arguments.only else ():
            print(f"{day.name}: {late_orders(day, arguments.time, seed)}", flush=True)
        if "like" in arguments.only:
            like(*days[-2:], arguments.time, [None, *arguments.prices], seed)
        if "named" in arguments.only:
            named(stowroute.read(arguments.data / "working-days/working-1000-1.json"), 2 * arguments.time, seed)


def read(path: Path) -> Instance:
    settings = {"service_time.stop": DROP_MINUTES, "name": path.stem}
    return with_names(stowroute.read_instance(path, setup=path.parent / "setup", overrides=settings))


def with_names(day: Instance) -> Instance:
    fleet = [
        dict(kind) | {"names": [f"{kind.id}-{n}" for n in range(1, 1 + (kind.count or NAMES))]}
        for kind in day.vehicle_types
    ]
    return Instance(**dict(day) | {"vehicle_types": fleet})


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    began = time.monotonic()
    return work(), time.monotonic() - began


def unchanged(day: Instance, plan: Plan) -> str:
    result, seconds = timed(lambda: stowroute.replan(day, plan))
    with tempfile.TemporaryDirectory() as folder:
        files = [f"{folder}/day.json", f"{folder}/plan.json"]
        stowroute.write(day, files[0])
        stowroute.write(plan, files[1])
        command = [sys.executable, "-m", "stowroute", "replan", *files]
        _, whole = timed(lambda: subprocess.run(command, check=True, capture_output=True))
    which = "the same" if result.plan == plan else "ANOTHER"
    return f"unchanged: {which} plan in {seconds:.2f} s, {whole:.2f} s as a command"


def breakdowns(day: Instance, plan: Plan) -> str:
    """Of each vehicle in turn."""
    others = 0
    for route in plan.routes:
        changes = stowroute.replan(day, plan, 3, out=[route.vehicle_name or ""]).changes
        others += len({change.customer for change in changes} - {stop.customer for stop in route.stops})
    return f"{len(plan.routes)} breakdowns move {others} customers of other vehicles"


def late_orders(day: Instance, seconds: float, seed: int) -> str:
    late = {customer.id for customer in random.Random(seed).sample(day.customers, LATE_ORDERS)}
    morning = Instance(**dict(day) | {"customers": [c for c in day.customers if c.id not in late]})
    plan = stowroute.solve(morning, seconds, seed=seed, workers=1)
    steady, free = (stowroute.replan(day, plan, 3, free=free, seed=seed, workers=1) for free in (False, True))
    moved = [sum(change.customer not in late for change in result.changes) for result in (steady, free)]
    return (
        f"late orders move {moved[0]} others and {len(steady.retimed)} times "
        f"(free: {moved[1]} and {len(free.retimed)}), at {steady.plan.cost / free.plan.cost - 1:+.2%}"
    )


def like(yesterday: Instance, today: Instance, seconds: float, prices: list[float | None], seed: int) -> None:
    before, afresh = (stowroute.solve(day, seconds, seed=seed, workers=1) for day in (yesterday, today))
    for price in prices:
        day = Instance(**dict(today) | {"costs": dict(today.costs) | {"moved_stop": price}})
        plan = stowroute.solve(day, seconds, like=before, seed=seed, workers=1)
        was, now = ({s.customer: r.vehicle_name for r in own.routes for s in r.stops} for own in (before, plan))
        kept = [was[name] == now[name] for name in was.keys() & now.keys()]
        dearer = plan.cost / afresh.cost - 1
        print(
            f"like, at a price of {price}: {sum(kept)} of {len(kept)} keep their vehicle, at {dearer:+.2%}", flush=True
        )


def named(day: Instance, seconds: float, seed: int) -> None:
    for label, own in (("unnamed", day), ("named", with_names(day))):
        heard: list[stowroute.Progress] = []
        plan = stowroute.solve(own, seconds, seed=seed, workers=1, on_progress=heard.append)
        print(f"{label}: cost {plan.cost:.1f} after {heard[-1].iterations:,} iterations", flush=True)


if __name__ == "__main__":
    main()
