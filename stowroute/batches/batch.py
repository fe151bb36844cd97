"""Every instance, under every scenario, with every seed."""

import json
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import Any

from stowroute.batches import cluster, processes
from stowroute.batches.folder import Folder, file_labels
from stowroute.batches.patterns import instance_files, is_pattern
from stowroute.batches.results import BatchResult
from stowroute.batches.runs import Run, packed, perform
from stowroute.errors import InputError, blaming
from stowroute.formats.files import read_completed
from stowroute.formats.saving import PathLike
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.planning.options import MOST_WORKERS, Method, Options, available_cores
from stowroute.validators.check import validated

Key = tuple[str, str, int]  # instance, scenario, seed


def batch(
    instances: Iterable[PathLike],
    folder: PathLike,
    time_limit: float | None = None,
    *,
    seeds: Iterable[int] = (0,),
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    setup: PathLike | None = None,
    rules: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    osrm: str | None = None,
    map: PathLike | None = None,
    method: Method = "auto",
    iterations: int | None = None,
    workers: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_result: Callable[[BatchResult], object] | None = None,
    bound: bool = False,
) -> list[BatchResult]:
    """Solves each instance file under each of `scenarios` (overrides, by name) with each seed, into `folder`.

    It runs on the Dask `scheduler`, or else on `jobs` local processes; `workers` is the threads of one run. A run that
    an earlier batch did with the same data and options is skipped. A run that fails has the status `error`.
    A name with `*` or `?` stands for the files that match it. With a `setup`, each file may be an export.
    `bound` is as for `solve`, and `osrm` or `map` gives the roads as in `with_roads`.
    """
    if isinstance(instances, str | os.PathLike):
        instances = [instances]
    seeds, files = list(dict.fromkeys(seeds)), instance_files(instances, folder, setup)
    if not files or not seeds:
        raise InputError("a batch needs at least one instance and one seed")
    for seed in seeds:
        Options(time_limit, method, iterations, seed, workers, bound=bound)
    if jobs is not None and (scheduler or not isinstance(jobs, int) or not 1 <= jobs <= MOST_WORKERS):
        raise InputError(f"jobs: should be from 1 to {MOST_WORKERS}, and is only for a batch without a scheduler")
    if osrm and map is not None:
        raise InputError("roads come from either osrm or map, and not from both")
    roads = osrm if map is None else Path(map)
    changes = {name: {**(overrides or {}), **own} for name, own in (scenarios or {"": {}}).items()}
    work = _Batch(Folder(folder, files), _plan_names(files, list(changes), seeds), on_result)
    options = {"time_limit": time_limit, "method": method, "iterations": iterations, "workers": workers, "bound": bound}
    try:
        runs = work.runs(files, changes, seeds, options, partial(_packed_instance, setup, rules, roads))
        if first := next(runs, None):
            runs = chain([first], runs)
            if scheduler is None:
                work.collect(processes.completed(jobs or max(available_cores() // (workers or 1), 1), perform, runs))
            else:
                with cluster.connected(scheduler) as client:
                    stoppable = partial(perform, on_progress=cluster.stop_if_abandoned)
                    work.collect(cluster.completed(client, stoppable, runs))
        work.finish()
    finally:
        if work.results:
            work.folder.compare(work.rows(), bound)
    return work.rows()


def _plan_names(files: list[str], scenarios: list[str], seeds: list[int]) -> dict[Key, str]:
    days = zip(files, file_labels([Path(os.path.abspath(file)).stem for file in files], files), strict=True)
    cases = zip(scenarios, file_labels(scenarios, scenarios), strict=True)
    return {
        (file, scenario, seed): ".".join(filter(None, (day or "day", case, f"seed{seed}", "plan.json")))
        for (file, day), (scenario, case), seed in product(days, cases, seeds)
    }


class _Batch:
    def __init__(
        self, folder: Folder, names: dict[Key, str], on_result: Callable[[BatchResult], object] | None
    ) -> None:
        self.folder, self.names, self.on_result = folder, names, on_result
        self.results: dict[Key, BatchResult] = {}
        self._sent: dict[str, Key] = {}

    def runs(
        self,
        files: list[str],
        scenarios: dict[str, dict[str, Any]],
        seeds: list[int],
        options: dict[str, Any],
        pack: Callable[[str, dict[str, Any]], bytes],
    ) -> Iterator[Run]:
        """Those that are still to do. A file is read only when its turn comes."""
        for file, scenario in product(files, scenarios):
            try:
                data = pack(file, scenarios[scenario])
            except InputError as error:
                for seed in seeds:
                    self._record((file, scenario, seed), status="error", error=str(error))
                continue
            for seed in seeds:
                run = Run(self.names[file, scenario, seed], data, options | {"seed": seed})
                if figures := self.folder.done(run):
                    self._record((file, scenario, seed), **figures)
                else:
                    self._sent[run.name] = file, scenario, seed
                    yield run

    def collect(self, finishing: Generator[tuple[Run, Any], None, None]) -> None:
        with closing(finishing):
            for run, outcome in finishing:
                key = self._sent.pop(run.name)
                if isinstance(outcome, Exception):
                    self._record(key, status="error", error=f"{key[0]}: {_cause(outcome)}")
                else:
                    plan = validated(instance := run.instance(), Plan(**json.loads(outcome[0])))
                    self._record(key, **self.folder.add(run, instance, plan, outcome[1]))

    def finish(self) -> None:
        for key, result in self.results.items():
            if result.path:
                self.results[key] = replace(result, path=self.folder.put_in_place(self.names[key], result.path))

    def rows(self) -> list[BatchResult]:
        """A run that a stopped batch did not finish keeps the row of the plan that an earlier batch left."""
        rows = []
        for key, name in self.names.items():
            if key in self.results:
                rows.append(self.results[key])
            elif figures := self.folder.figures(name):
                rows.append(BatchResult(*key, **figures))
        return rows

    def _record(self, key: Key, **figures: Any) -> None:
        self.results[key] = BatchResult(*key, **figures)
        if self.on_result:
            self.on_result(self.results[key])


def _cause(error: Exception) -> str:
    if isinstance(error, processes.WorkerDied):
        return "each process that took this run died, perhaps for memory; try fewer --jobs"
    if type(error).__name__ == "KilledWorker":
        return "each worker that took this run died, perhaps for memory; start `dask worker` with --memory-limit 0"
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _packed_instance(
    setup: PathLike | None, rules: str | None, roads: PathLike | None, file: str, overrides: dict[str, Any]
) -> bytes:
    def add_roads(instance: Instance) -> Instance:
        from stowroute.roads.network import with_roads

        return with_roads(instance, roads) if roads else instance

    if is_pattern(file):
        raise InputError("no file matches this pattern", source=file)
    with blaming(file):
        return packed(read_completed(file, rules, overrides, setup, add_roads if roads else None).for_routing())
