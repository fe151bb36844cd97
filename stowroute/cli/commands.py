"""What each command does. Each returns its exit status."""

import sys
import time
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import stowroute
from stowroute.cli.main import INTERRUPTED
from stowroute.cli.progress import ProgressDisplay
from stowroute.errors import InputError, Interrupted, blaming
from stowroute.instances.formats import krebs_plan
from stowroute.instances.instance import Instance
from stowroute.instances.overrides import parse_setting
from stowroute.instances.plan import Plan
from stowroute.instances.text import ensure_writable
from stowroute.planning.options import Options
from stowroute.reports import changes, summary

if TYPE_CHECKING:
    from stowroute.planning.supervision import Job


def solve(arguments: Namespace) -> int:
    options, instance = Options(**_search(arguments)), _instance(arguments)
    start = stowroute.read_routes(arguments.start, instance) if arguments.start else []
    _ensure_plan_output(arguments, instance)
    from stowroute.planning.engine import Engine

    with blaming(arguments.instance):
        plan, status = _planned(arguments, Engine(instance, options, start, arguments.started))
    _deliver(arguments, instance, plan, summary.of_plan(instance, plan))
    return status


def replan(arguments: Namespace) -> int:
    options, instance = Options(**_search(arguments)), _instance(arguments)
    old = stowroute.read_plan(arguments.plan, instance)
    _ensure_plan_output(arguments, instance, arguments.plan)
    from stowroute.planning.replanning import Replanning

    with blaming(arguments.plan):
        replanning = Replanning(instance, old, arguments.loaded, options, arguments.started)
    with blaming(arguments.instance):
        plan, status = _planned(arguments, replanning)
    moved = changes.of_replan(instance, old, replanning.result)
    _deliver(arguments, instance, plan, f"{summary.of_plan(instance, plan)}\n\n{moved}")
    return status


def generate(arguments: Namespace) -> int:
    ensure_writable(arguments.output)
    stowroute.write(stowroute.generate(arguments.kind, arguments.customers, arguments.seed), arguments.output)
    print(f"A simulated day of {summary.counted(arguments.customers, 'customer')} was written to {arguments.output}")
    return 0


def _planned(arguments: Namespace, job: "Job") -> tuple[Plan, int]:
    from stowroute.planning.supervision import supervise

    try:
        with ProgressDisplay() as display:
            plan = supervise(job, display.show)
        return plan, int(bool(plan.unserved))
    except Interrupted as stop:
        if not arguments.output:  # the work must not be lost for want of a name
            arguments.output = f"{Path(arguments.instance).stem}.{time.strftime('%Y%m%d-%H%M%S')}.plan.json"
        print("Interrupted: this is the best plan so far.", file=sys.stderr)
        return stop.plan, INTERRUPTED


def check(arguments: Namespace) -> int:
    instance = _instance(arguments)
    plan = stowroute.read_plan(arguments.plan, instance)
    violations = stowroute.check(instance, plan)
    print(summary.of_check(instance, plan, violations))
    return int(bool(violations))


def report(arguments: Namespace) -> int:
    ensure_writable(arguments.output, arguments.instance, arguments.plan)
    instance = _instance(arguments)
    plan = stowroute.read_plan(arguments.plan, instance)
    with blaming(arguments.plan):
        stowroute.report(instance, plan, arguments.output)
    print(f"Report written to {arguments.output}")
    if violations := stowroute.check(instance, plan):
        print(summary.of_check(instance, plan, violations))
    return int(bool(violations or plan.unserved))


def load(arguments: Namespace) -> int:
    options, instance = Options(arguments.time_limit, workers=arguments.workers), _instance(arguments)
    routes = stowroute.read_routes(arguments.routes, instance)
    _ensure_plan_output(arguments, instance, arguments.routes)
    from stowroute.planning.loading import Loading
    from stowroute.planning.supervision import supervise

    with blaming(arguments.routes):
        loading, status = Loading(instance, routes, options), 0
    try:
        with blaming(arguments.instance), ProgressDisplay() as display:
            supervise(loading, display.show)
    except Interrupted:
        status = INTERRUPTED
    _deliver(
        arguments,
        instance,
        loading.result.plan,
        summary.of_loading(instance, loading.result.plan, loading.result.routes),
    )
    return status or int(bool(loading.result.plan.unserved))


def tradeoff(arguments: Namespace) -> int:
    from stowroute.reports import images, tradeoff_plot

    Options(**_search(arguments))
    instance, status = _instance(arguments), 0
    if arguments.output:
        images.format_of(arguments.output)
        ensure_writable(arguments.output, arguments.instance)
    if arguments.plans:
        try:
            Path(arguments.plans).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be made a folder: {error.strerror}", source=arguments.plans) from None
    try:
        with blaming(arguments.instance), ProgressDisplay() as display:
            points = stowroute.tradeoff(
                instance, arguments.prices, **_search(arguments), on_progress=display.show, vary=arguments.vary
            )
    except Interrupted as stop:
        points, status = list(stop.points), INTERRUPTED
    priced = [(point.price, point.plan) for point in points]
    for price, plan in priced if arguments.plans else ():
        stowroute.write(plan, Path(arguments.plans) / f"price-{price:.15g}.plan.json")
    if arguments.output:
        tradeoff_plot.draw(instance, arguments.vary, priced, arguments.output)
    print(summary.of_tradeoff(instance, arguments.vary, priced))
    return status or int(any(plan.unserved for _, plan in priced))


def _instance(arguments: Namespace) -> Instance:
    overrides: dict[str, Any] = {"costs.fewest_vehicles": True} if arguments.fewest_vehicles else {}
    overrides |= {"rounding": arguments.rounding} if arguments.rounding else {}
    overrides |= map(parse_setting, arguments.set)
    instance = stowroute.read(arguments.instance, rules=arguments.rules, overrides=overrides)
    if not isinstance(instance, Instance):
        raise InputError("is a plan, where an instance is expected", source=arguments.instance)
    return instance


def _search(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("time_limit", "method", "iterations", "seed", "workers")}


def _ensure_plan_output(arguments: Namespace, instance: Instance, *inputs: str) -> None:
    if arguments.output:
        ensure_writable(arguments.output, arguments.instance, *inputs)
    if arguments.format == "krebs":
        with blaming(arguments.instance):
            krebs_plan.ensure_suitable(instance)
            if any(kind.rotate == "any" for kind in instance.box_types):
                raise InputError("box_types: the plan format of Krebs et al. cannot hold boxes with rotate 'any'")


def _deliver(arguments: Namespace, instance: Instance, plan: Plan, text: str) -> None:
    try:
        if arguments.output:
            stowroute.write(plan, arguments.output, format=arguments.format, instance=instance)
    finally:
        print(text)
    print(
        f"\nPlan written to {arguments.output}"
        if arguments.output
        else "\nAdd -o FILE to save the plan with its loads."
    )
