"""Counts the simulated sparse networks, of 10 to 60 stops, on which everyone is served. See docs/benchmarks.md."""

import argparse
import time

import stowroute
from stowroute.simulation.networks import sparse_day


def seconds_to_serve_everyone(day: stowroute.Instance, limit: float) -> float | None:
    def watch(progress: stowroute.Progress) -> None:
        if progress.unserved == 0:
            raise KeyboardInterrupt  # only the time to the first whole plan is measured

    began = time.monotonic()
    try:
        plan = stowroute.solve(day, limit, method="lns", workers=1, on_progress=watch)
    except stowroute.Interrupted as interruption:
        plan = interruption.plan
    return None if plan is None or plan.unserved else time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--time", type=float, default=5, metavar="S")
    arguments = parser.parse_args()
    stowroute.solve(sparse_day(0, 10), iterations=1, method="lns")  # compiles
    times = []
    for seed in range(arguments.first, arguments.first + arguments.days):
        day = sparse_day(seed, 10 + seed % 51)
        if (seconds := seconds_to_serve_everyone(day, arguments.time)) is None:
            print(f"{day.name}: someone is unserved", flush=True)
        else:
            times.append(seconds)
    print(f"Everyone is served on {len(times)} of {arguments.days} days, the slowest after {max(times):.1f} s")


if __name__ == "__main__":
    main()
