"""The container sets, through `pack`: how full one container gets, or how few containers take everything."""

import argparse
import csv
import multiprocessing
import os
import re
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import stowroute
from benchmarks.packingsolver_peer import pack_with_packingsolver
from benchmarks.sets import SETS
from stowroute.formats.overrides import parse_setting
from stowroute.planning.options import Options, available_cores

PROBLEMS = {"containers": 3, "ivancic": 47}  # of each file, by default
WARM_UP_SECONDS = 0.01
GROUPS = {"BR1-7": range(1, 8), "BR8-15": range(8, 16), "all": range(1, 16)}


class Run(NamedTuple):
    path: Path
    problem: int
    overrides: dict[str, Any]
    options: Options
    peer: str | None  # its interpreter, if this is the peer's run
    plans: Path | None


class Result(NamedTuple):
    status: str
    containers: int
    fill: float
    seconds: float
    cores: float  # processor time over the time on the clock


def run_set(arguments: argparse.Namespace) -> None:
    workers = arguments.workers or max(available_cores() // arguments.jobs, 1)
    overrides = dict(map(parse_setting, arguments.set))
    runs = [
        Run(path, problem, overrides, Options(arguments.time, seed=seed, workers=workers), peer, arguments.plans)
        for path in SETS[arguments.name].paths(arguments.data, arguments.only)
        for problem in arguments.problems or range(1, PROBLEMS[arguments.name] + 1)
        for seed in arguments.seeds
        for peer in (None, *[arguments.peer_python] * arguments.peer)
    ]
    best, rows = _best_fills(arguments.data), []
    print(f"{'problem':14}{'seed':>6}{'status':>12}{'containers':>12}{'fill':>9}{'best':>9}{'seconds':>9}{'cores':>7}")
    for run, result in zip(runs, _results(runs, arguments.jobs, workers), strict=True):
        known = None if overrides else best.get((run.path.stem, run.problem))
        rows.append((run, result))
        print(
            f"{f'{run.path.stem} {run.problem}':14}{'peer' if run.peer else run.options.seed:>6}{result.status:>12}"
            f"{result.containers:12}{result.fill:9.2%}{format(known, '.2%') if known else '':>9}"
            f"{result.seconds:9.1f}{result.cores:7.1f}",
            flush=True,
        )
    for name, is_peer in (("Stowroute", False), *[("PackingSolver", True)] * arguments.peer):
        own = [(run, result) for run, result in rows if bool(run.peer) == is_peer]
        print(f"{name}: {len(own)} runs, {_mean_fills(own) if arguments.name == 'containers' else _total(own)}")


def _mean_fills(rows: Sequence[tuple[Run, Result]]) -> str:
    numbered = [(int(re.sub(r"\D", "", run.path.stem)), result.fill) for run, result in rows]
    groups = {name: [fill for number, fill in numbered if number in numbers] for name, numbers in GROUPS.items()}
    return "mean fill " + ", ".join(f"{name} {fmean(fills):.2%}" for name, fills in groups.items() if fills)


def _total(rows: Sequence[tuple[Run, Result]]) -> str:
    incomplete = sum(result.status == "incomplete" for _, result in rows)
    return f"{sum(result.containers for _, result in rows)} containers, {incomplete} incomplete"


def _best_fills(data: Path) -> dict[tuple[str, int], float]:
    if not (path := data / "reference/containers.csv").exists():
        return {}
    with path.open(newline="") as table:
        return {(row["set"], int(row["problem"])): float(row["best_fill_no_support"]) for row in csv.DictReader(table)}


def _results(runs: Sequence[Run], jobs: int, workers: int) -> Iterator[Result]:
    taken = multiprocessing.Value("i", 0)
    with ProcessPoolExecutor(jobs, initializer=_pin, initargs=(taken, workers)) as processes:
        yield from processes.map(measure, runs)


def _pin(taken: Any, workers: int) -> None:
    """PackingSolver has no setting for its threads. So each job keeps to cores of its own, which its peer inherits."""
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        with taken.get_lock():
            first, taken.value = taken.value, taken.value + workers
        os.sched_setaffinity(0, {cores[number % len(cores)] for number in range(first, first + workers)})


def measure(run: Run) -> Result:
    with warnings.catch_warnings(action="ignore", category=stowroute.InputWarning):  # of thpack9's short rows
        instance = stowroute.read(run.path, overrides=run.overrides, problem=run.problem)
    if run.peer:
        plan, seconds, processor = pack_with_packingsolver(instance, run.options.seconds, run.peer)
    else:
        stowroute.pack(instance, WARM_UP_SECONDS, workers=1)  # the peer's clock too starts with its code loaded
        began, processor = time.monotonic(), time.process_time()
        plan = stowroute.pack(instance, run.options.seconds, seed=run.options.seed, workers=run.options.workers)
        seconds, processor = time.monotonic() - began, time.process_time() - processor
    if violations := stowroute.check(instance, plan):
        raise RuntimeError(f"{run.path}, problem {run.problem}: the plan is invalid: {violations[0]}")
    if run.plans:
        name = f"{run.path.stem}-{run.problem}"
        stowroute.write(plan, run.plans / f"{name}.{'peer' if run.peer else 'stowroute'}.{run.options.seed}.json")
        stowroute.write(instance, run.plans / f"{name}.instance.json")
    (hold,) = instance.vehicle_types
    volume = sum(box.length * box.width * box.height for route in plan.routes for box in route.boxes)
    fill = volume / (hold.length * hold.width * hold.height * max(plan.vehicles, 1))
    return Result(plan.status, plan.vehicles, fill, seconds, processor / seconds)
