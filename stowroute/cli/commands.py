"""What each command does. Each returns its exit status."""

import json
import os
import time
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import stowroute
from stowroute.cli.arguments import COMPILED
from stowroute.cli.outputs import Outputs, ensure_reports, inputs_of, save_stopped, warn_of_locks, write_reports
from stowroute.cli.progress import ProgressDisplay
from stowroute.cli.statuses import BAD_INPUT, INTERRUPTED
from stowroute.cli.terminal import caution, remark, say
from stowroute.errors import InputError, LockedError, blaming
from stowroute.formats.export import format_for
from stowroute.formats.files import read_completed
from stowroute.formats.overrides import parse_setting
from stowroute.formats.saving import LOCKED, divert, ensure_writable, is_locked, make_folder, save_or_divert, spare_name
from stowroute.instances.breakdowns import as_it_stands
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.plan_file import PlanFile
from stowroute.planning.options import Options
from stowroute.planning.results import Interrupted
from stowroute.reports import changes, summary
from stowroute.reports.places import of_places
from stowroute.reports.wording import counted

if TYPE_CHECKING:
    from stowroute.batches.results import BatchResult
    from stowroute.planning.supervision import Job


def solve(arguments: Namespace) -> int:
    options, instance = Options(**_search(arguments)), _routable(arguments)
    start = stowroute.read_routes(arguments.start, instance) if arguments.start else []
    resumes = all(route.planned for route in start)  # a plan may be improved in place; a list of stops would be lost
    like = stowroute.read_plan(arguments.like, instance) if arguments.like else None
    outputs = Outputs(arguments, instance, *([] if resumes else [arguments.start]), *filter(None, [arguments.like]))
    from stowroute.planning.starts.resuming import solving

    with blaming(arguments.instance):
        plan, status = _planned(solving(instance, options, start, arguments.started, like), outputs)
    kept = f"\n\n{changes.like(instance, like, plan)}" if like else ""
    outputs.deliver(plan, summary.of_plan(instance, plan, options.bound) + kept, status == INTERRUPTED)
    return status


def replan(arguments: Namespace) -> int:
    options, instance = Options(**_search(arguments)), _routable(arguments)
    old, outputs = stowroute.read_plan(arguments.plan, instance), Outputs(arguments, instance, arguments.plan)
    from stowroute.planning.replan.jobs import replanning
    from stowroute.planning.replan.situation import Situation

    with blaming(arguments.plan):
        situation = Situation(instance, old, arguments.loaded, arguments.out, arguments.now)
        job = replanning(situation, arguments.free, options, arguments.started)
    if situation.loaded and arguments.format == "krebs":
        caution("the plan format of Krebs et al. cannot mark a route as loaded; give --loaded to the next replan too")
    with blaming(arguments.instance):
        plan, status = _planned(job, outputs)
    moved = changes.since(instance, old, plan)
    outputs.deliver(plan, f"{summary.of_plan(instance, plan, options.bound)}\n\n{moved}", status == INTERRUPTED, old)
    return status


def edit(arguments: Namespace) -> int:
    if not arguments.moves:
        raise InputError("edit: give a move, such as --put CUSTOMER ROUTE; stowroute edit --help lists them")
    instance = _routable(arguments)
    old, outputs = stowroute.read_plan(arguments.plan, instance), Outputs(arguments, instance, arguments.plan)
    with blaming(arguments.plan):
        plan = stowroute.edit(instance, old, arguments.moves).plan
    outputs.deliver(plan, f"{summary.of_plan(instance, plan)}\n\n{changes.since(instance, old, plan)}", False)
    return int(plan.status == "invalid" or bool(plan.unserved))


def places(arguments: Namespace) -> int:
    instance = _routable(arguments)
    plan = stowroute.read_plan(arguments.plan, instance)
    with blaming(arguments.plan):
        found = stowroute.places(instance, plan, arguments.customer, source=arguments.source)
    say(of_places(as_it_stands(instance, plan), plan, arguments.customer, found))
    return int(not found)


def load(arguments: Namespace) -> int:
    options, instance = Options(arguments.time_limit, workers=arguments.workers), _routable(arguments)
    routes, outputs = stowroute.read_routes(arguments.routes, instance), Outputs(arguments, instance, arguments.routes)
    from stowroute.planning.given.loading import Loading

    with blaming(arguments.routes):
        loading = Loading(instance, routes, options, arguments.started)
    with blaming(arguments.instance):
        plan, status = _planned(loading, outputs)
    outputs.deliver(plan, summary.of_loading(instance, plan, loading.result.routes), status == INTERRUPTED)
    return status


def pack(arguments: Namespace) -> int:
    options = Options(arguments.time_limit, seed=arguments.seed, workers=arguments.workers)
    instance = _instance(arguments)
    outputs = Outputs(arguments, instance)
    from stowroute.packing.job import Packing

    with blaming(arguments.instance):
        plan, status = _planned(Packing(instance, options, arguments.started), outputs)
    outputs.deliver(plan, summary.of_plan(instance, plan), status == INTERRUPTED)
    return status


def _planned(job: "Job", outputs: Outputs) -> tuple[Plan, int]:
    from stowroute.planning.supervision import supervise

    try:
        with ProgressDisplay() as display:
            plan = supervise(job, display.show, outputs.checkpoint)
            outputs.arguments.signals.hold()
        return plan, int(bool(plan.unserved or plan.left))
    except Interrupted as stop:
        return stop.plan, INTERRUPTED


def check(arguments: Namespace) -> int:
    instance = _instance(arguments)
    plan = _plan(arguments, instance)
    violations = stowroute.check(instance, plan)
    say(summary.of_check(instance, plan, violations))
    return int(bool(violations))


def report(arguments: Namespace) -> int:
    if arguments.changed_only and not arguments.since:
        raise InputError("--changed-only: needs --since, the plan that the routes have changed from")
    instance = _instance(arguments)
    ensure_reports(arguments.output, instance, *inputs_of(arguments), *filter(None, [arguments.plan, arguments.since]))
    since = stowroute.read_plan(arguments.since, instance) if arguments.since else None
    plan = _plan(arguments, instance)
    write_reports(arguments.output, instance, plan, arguments.plan, arguments.roads, since, arguments.changed_only)
    if violations := stowroute.check(instance, plan):
        say(summary.of_check(instance, plan, violations))
    return int(bool(violations or plan.unserved or plan.left))


def tradeoff(arguments: Namespace) -> int:
    from stowroute.reports import images, tradeoff_plot

    Options(**_search(arguments))
    instance, status, last = _routable(arguments), 0, None
    if arguments.output:
        images.format_of(arguments.output)
        ensure_writable(arguments.output, *inputs_of(arguments))
        warn_of_locks(arguments.output)
    if arguments.plans:
        ensure_writable(make_folder(arguments.plans) / "price-0.plan.json", *inputs_of(arguments))
    try:
        with blaming(arguments.instance), ProgressDisplay() as display:
            points = stowroute.tradeoff(
                instance, arguments.prices, **_search(arguments), on_progress=display.show, vary=arguments.vary
            )
    except Interrupted as stop:
        points, status, last = list(stop.points), INTERRUPTED, stop.plan
    arguments.signals.hold()
    priced = [(point.price, point.plan) for point in points]
    for price, plan in priced if arguments.plans else ():
        day = instance.model_copy(update={"costs": instance.costs.model_copy(update={arguments.vary: price})})
        file = PlanFile(Path(arguments.plans) / f"price-{price:.15g}.plan.json", day)
        _save_point(file, plan, bool(status), is_whole=plan is not last)
    if plot := arguments.output:
        if status and os.path.isfile(plot):
            plot = spare_name(plot)
            remark(f"{arguments.output}: is left as it was; the plot of the prices so far is {plot}")
        save_or_divert(plot, partial(tradeoff_plot.draw, instance, arguments.vary, priced))
    say(summary.of_tradeoff(instance, arguments.vary, priced, arguments.bound))
    return status or int(any(plan.unserved for _, plan in priced))


def _save_point(file: PlanFile, plan: Plan, interrupted: bool, is_whole: bool) -> None:
    try:
        if not interrupted:
            file.save_finished(plan)
        elif (saved := save_stopped(file, plan, is_whole)) != file.path:
            remark(f"this run's plan for that price is {saved}")
    except LockedError:
        divert(file.path, partial(stowroute.write, plan))


def batch(arguments: Namespace) -> int:
    from stowroute.batches.results import COLUMNS, beside_bounds, comparison

    scenarios: dict[str, dict[str, Any]] = {}
    for words in arguments.scenario:
        name, settings = (" ".join(words), words) if "=" in words[0] else (words[0], words[1:])
        if name in scenarios:
            raise InputError(f"--scenario {name}: is given twice")
        scenarios[name] = dict(map(parse_setting, settings))

    def tell(result: "BatchResult") -> None:
        outcome = f"{result.path}: {'unchanged' if result.skipped else result.status}, cost {result.cost or 0:,.2f}"
        remark(result.error or outcome, "stowroute: " if result.error else "")

    flags = ("seeds", "setup", "rules", "time_limit", "method", "iterations", "workers", "jobs", "scheduler")
    options: dict[str, Any] = {name: getattr(arguments, name) for name in flags}
    options |= {"bound": arguments.bound, "overrides": _overrides(arguments)}
    options["map" if isinstance(arguments.roads, Path) else "osrm"] = arguments.roads
    warn_of_locks(Path(arguments.output, "results.csv"))
    results = stowroute.batch(arguments.instances, arguments.output, scenarios=scenarios, on_result=tell, **options)
    say(summary.of_batch(*beside_bounds(COLUMNS, comparison(results), results, arguments.bound)))
    say(f"\nPlans and results.csv are in {arguments.output}")
    return BAD_INPUT if any(r.error for r in results) else int(any(r.unserved for r in results))


def serve(arguments: Namespace) -> int:
    from stowroute.service import server
    from stowroute.service.settings import Settings

    flags = {
        name: getattr(arguments, name) for name in ("folder", "host", "port", "jobs", "scheduler", "setup", "roads")
    }
    settings = Settings(**flags, names=tuple(arguments.allow_host))
    server.serve(settings, lambda link: say(f"The board is at {link}\nCtrl-C ends it."), arguments.example)
    return 0


def convert(arguments: Namespace) -> int:
    kind = _instance_output(arguments.output, *inputs_of(arguments))
    stowroute.write(_instance(arguments), arguments.output, format=kind)
    say(f"Instance written to {arguments.output}")
    return 0


def init(arguments: Namespace) -> int:
    from stowroute.formats.export import write_tables
    from stowroute.formats.starter import Starter

    path = Path(arguments.output)
    if path.is_file() or (path.is_dir() and any(path.glob("*.csv"))):
        raise InputError("is there already, and may hold your set-up; choose another name with -o", source=str(path))
    if (kind := _instance_output(arguments.output)) == "json":
        raise InputError("cannot be written: init writes .xlsx, or a folder of CSV files", source=str(path))
    starter = Starter(arguments.export, arguments.cargo, arguments.encoding)
    write_tables(starter.tables, arguments.output, kind)
    say(f"A set-up for {starter.cargo} was written to {arguments.output}")
    for step, advice in enumerate(starter.steps, 1):
        say(f"{step}. {advice}")
    say(f"Then: stowroute solve {arguments.export or 'orders.csv'} --setup {arguments.output} --report plan.pdf")
    return 0


def generate(arguments: Namespace) -> int:
    kind = _instance_output(arguments.output)
    extras = {name: getattr(arguments, name) for name in ("collections", "stacked", "transfers")}
    day = stowroute.generate(arguments.kind, arguments.customers, arguments.seed, **extras)
    stowroute.write(day, arguments.output, format=kind)
    say(f"A simulated day of {counted(arguments.customers, 'customer')} was written to {arguments.output}")
    return 0


def compile(arguments: Namespace) -> int:
    from stowroute.cli.rehearsal import rehearse
    from stowroute.jit.compiling import cache_failure, compilations

    for cargo in dict.fromkeys(arguments.cargo or COMPILED):
        remark(f"preparing the solver for {cargo}", "")
        began, before = time.monotonic(), compilations()
        rehearse(cargo)
        if cause := cache_failure():
            raise InputError(f"the compiled solver cannot be kept ({cause}); set NUMBA_CACHE_DIR to a writable folder")
        outcome = f"compiled in {time.monotonic() - began:.0f} s" if compilations() > before else "already compiled"
        say(f"{cargo}: {outcome}")
    return 0


def schema(arguments: Namespace) -> int:
    model = Instance if arguments.document == "instance" else Plan
    say(json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema"} | model.model_json_schema(), indent=2))
    return 0


def _instance_output(path: str, *inputs: str) -> str:
    """A new name without an ending is a folder."""
    kind = format_for(Instance, path) if Path(path).suffix or os.path.exists(path) else "csv"
    if kind != "csv":
        ensure_writable(path, *inputs)
    elif os.path.isdir(path):
        for name in ("customers.csv", "orders.csv", "settings.csv"):
            ensure_writable(Path(path, name), *inputs)
        for table in filter(is_locked, Path(path).glob("*.csv")):  # or the folder would hold half of each day
            raise LockedError(f"cannot be written: {LOCKED}", source=str(table))
    return kind


def _overrides(arguments: Namespace) -> dict[str, Any]:
    overrides: dict[str, Any] = {"costs.fewest_vehicles": True} if arguments.fewest_vehicles else {}
    overrides |= {"rounding": arguments.rounding} if arguments.rounding else {}
    return overrides | dict(map(parse_setting, arguments.set))


def _instance(arguments: Namespace) -> Instance:
    def with_roads(instance: Instance) -> Instance:
        began = time.monotonic()
        instance = stowroute.with_roads(instance, arguments.roads)
        arguments.started += time.monotonic() - began  # a slow server, or a map's build, is not the search's time
        return instance

    roads = None if arguments.roads is None else with_roads
    overrides = _overrides(arguments)
    return read_completed(arguments.instance, arguments.rules, overrides, arguments.setup, roads, arguments.problem)


def _routable(arguments: Namespace) -> Instance:
    with blaming(arguments.instance):
        return _instance(arguments).for_routing()


def _plan(arguments: Namespace, instance: Instance) -> Plan:
    plan = stowroute.read_plan(arguments.plan, instance)
    if plan.left is None:
        with blaming(arguments.instance):
            instance.for_routing()
        with blaming(arguments.plan):
            as_it_stands(instance, plan)
    return plan


def _search(arguments: Namespace) -> dict[str, Any]:
    flags = ("time_limit", "method", "iterations", "seed", "workers", "bound")
    return {name: getattr(arguments, name) for name in flags}
