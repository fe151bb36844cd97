"""One measured run. Each has a process of its own, so that its peak memory is its own."""

import resource
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import stowroute
from benchmarks.quota import QuotaThenLoad
from benchmarks.replanning import compare_replanning
from benchmarks.tallies import TALLIES
from benchmarks.vroom_day import cut_down_for_vroom
from stowroute.batches.processes import completed
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from stowroute.planning.supervision import supervise


@dataclass(frozen=True)
class Run:
    path: Path
    overrides: dict[str, Any]
    options: Options
    first: int | None = None  # keep only so many customers
    peer: bool = False
    save_to: Path | None = None
    rules: str | None = None
    replan: bool = False
    set_name: str = ""
    for_vroom: bool = False
    tally: str | None = None

    def instance(self) -> stowroute.Instance:
        instance = stowroute.read(self.path, rules=self.rules, overrides=self.overrides)
        if self.for_vroom:
            instance = cut_down_for_vroom(instance)
        if self.first is None:
            return instance
        return stowroute.Instance(**dict(instance) | {"customers": instance.customers[: self.first]})


@dataclass
class Result:
    plan: stowroute.Plan
    figures: dict[str, float] = field(default_factory=dict)
    note: str = ""
    tallied: int = 0


def in_order(jobs: int, function: Callable[[Run], Any], runs: list[Run]) -> Iterator[Any]:
    """Each run's result from so many processes at once, as soon as those before it are in."""
    early, due = {}, 0
    for (number, _), result in completed(jobs, partial(_numbered, function), enumerate(runs), reuse=False):
        if isinstance(result, Exception):
            raise result
        early[number] = result
        while due in early:
            yield early.pop(due)
            due += 1


def _numbered(function: Callable[[Run], Any], numbered: tuple[int, Run]) -> Any:
    return function(numbered[1])


def measure(run: Run) -> Result:
    instance = run.instance()
    if run.peer and run.for_vroom:
        from benchmarks.vroom_peer import solve_with_vroom

        result = Result(*solve_with_vroom(instance, run.options))
    elif run.peer and instance.cargo == "boxes":
        peer = QuotaThenLoad(instance, run.options)
        result = Result(peer.run(), note="; ".join(peer.notes))
    elif run.peer:
        from benchmarks.peer import solve_with_pyvrp

        result = Result(*solve_with_pyvrp(instance, run.options))
    else:
        result = _solve(instance, run.options)
    began = time.monotonic()
    if violations := stowroute.check(instance, result.plan):
        raise RuntimeError(f"{run.path}: the plan is invalid: {violations[0]}")
    result.figures["check s"] = time.monotonic() - began
    result.figures["MB"] = peak_megabytes()
    if instance.cargo == "boxes":
        holds = {v.id: (v.length or 0) * (v.width or 0) * (v.height or 0) for v in instance.vehicle_types}
        used = [(holds[route.vehicle_type], route.fill or 0) for route in result.plan.routes]
        result.figures["fill"] = sum(hold * fill for hold, fill in used) / (sum(hold for hold, _ in used) or 1)
    if run.tally:
        result.tallied = TALLIES[run.tally](instance, result.plan)
        counted = f"{result.tallied} of {len(result.plan.routes)} routes with {run.tally}"
        result.note = "; ".join(filter(None, (counted, result.note)))
    if run.save_to:
        stowroute.write(result.plan, run.save_to)
        stowroute.write(instance, run.save_to.with_name(f"{run.path.stem}.instance.json"))
    if run.replan and not run.peer:
        result.note = compare_replanning(instance, result.plan, run.options)
    return result


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)


def _solve(instance: stowroute.Instance, options: Options) -> Result:
    engine, figures = Engine(instance, options, (), time.monotonic()), {}

    def watch(progress: stowroute.Progress) -> None:
        if progress.unserved == 0:
            figures.setdefault("first s", progress.seconds)

    plan = supervise(engine, watch)
    figures["seconds"] = engine.clock.elapsed
    figures["it/s"] = engine.progress().iterations / figures["seconds"]
    gains = [f"{s.name} {s.gains}/{s.calls}" for s in (engine.search.subproblems if engine.search else ()) if s.calls]
    return Result(plan, figures, ", ".join(gains))
