"""Runs a benchmark set, validates each plan, and prints its gap, speed and memory. See docs/benchmarks.md."""

import argparse
import sys
from functools import partial
from pathlib import Path
from statistics import fmean

from benchmarks import containers, record_routes
from benchmarks.comparison import Pair, by_set, vehicles_first
from benchmarks.loader_quality import compare
from benchmarks.runs import Result, Run, in_order, measure
from benchmarks.sets import ROUTING, SETS, TRANSFERS

from stowroute.errors import InputError
from stowroute.formats.overrides import parse_setting
from stowroute.heuristics.tuning import Tuning
from stowroute.instances.plan import Plan
from stowroute.planning.options import METHODS, Options

FIGURES = {"seconds": ".1f", "first s": ".1f", "check s": ".2f", "it/s": ".0f", "MB": ".0f", "fill": ".1%"}
TOTALS = ("distance", "lateness", "weight_gap")
UNROUTED = {"containers": containers.run_set, "ivancic": containers.run_set, "record-routes": record_routes.run_set}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("name", choices=SETS, help="the set")
    parser.add_argument("--only", default="", metavar="REGEX", help="of the files to run")
    parser.add_argument(
        "--time", type=float, default=60, metavar="S", help="seconds a run, or a record route (default 60)"
    )
    parser.add_argument("--iterations", type=int, metavar="N", help="in place of --time, for runs that repeat exactly")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0], metavar="N")
    parser.add_argument("--method", choices=METHODS, default="lns")
    parser.add_argument("--bound", action="store_true", help="prove a bound too")
    parser.add_argument("--workers", type=int, help="threads a run (default: every core)")
    parser.add_argument("--jobs", type=int, default=1, help="runs side by side (default 1)")
    parser.add_argument("--first", type=int, metavar="N", help="keep only the first N customers")
    parser.add_argument("--set", action="append", default=[], metavar="PATH=VALUE", help="a field of the instance")
    parser.add_argument("--rules", metavar="NAME", help="a preset of box rules, P1 to P10")
    parser.add_argument("--tune", action="append", default=[], metavar="NAME=VALUE", help="a tuned constant")
    parser.add_argument("--peer", action="store_true", help="run PyVRP, VROOM, PackingSolver or a quota too")
    parser.add_argument("--peer-time", type=float, metavar="S", help="seconds a run of the peer (default: --time)")
    parser.add_argument("--peer-python", default=sys.executable, metavar="PATH", help="one that has PackingSolver")
    parser.add_argument("--problems", type=int, nargs="+", metavar="N", help="of each container file")
    parser.add_argument("--replan", action="store_true", help="then change some orders, and replan")
    parser.add_argument("--loader", type=int, metavar="N", help="compare the fast loader with CP-SAT on N routes")
    parser.add_argument("--plans", type=Path, metavar="FOLDER", help="save the plans here, and the days as run")
    return parser.parse_args()


def list_runs(arguments: argparse.Namespace) -> list[Run]:
    chosen, tuning = SETS[arguments.name], Tuning(dict(map(parse_setting, arguments.tune)))
    seconds = {False: None if arguments.iterations else arguments.time, True: arguments.peer_time or arguments.time}
    return [
        Run(
            path,
            SETS[name].overrides | dict(map(parse_setting, arguments.set)),
            Options(
                seconds[peer], arguments.method, arguments.iterations, seed, arguments.workers, tuning, arguments.bound
            ),
            arguments.first,
            peer,
            arguments.plans and arguments.plans / f"{path.stem}.{'peer' if peer else 'stowroute'}.{seed}.json",
            arguments.rules,
            arguments.replan,
            name,
            SETS[name].for_vroom,
            SETS[name].tally,
        )
        for name in chosen.parts or (arguments.name,)
        for path in SETS[name].paths(arguments.data, arguments.only)
        for seed in arguments.seeds
        for peer in ((False, True) if arguments.peer else (False,))
    ]


def proven_gap(plan: Plan) -> float | None:
    """As the summary's `gap`: a share of the cost."""
    return None if plan.bound is None else 1 - plan.bound / plan.cost if plan.cost else 0.0


def heading(with_bounds: bool) -> str:
    bounds = f"{'bound':>14}{'to bound':>10}" * with_bounds
    figures = "".join(f"{name:>8}" for name in FIGURES)
    return f"{'instance':20}{'seed':>6}{'status':>12}{'cost':>14}{'gap':>8}{bounds} veh. mixed{figures}"


def describe(run: Run, result: Result, gap: float | None, with_bounds: bool) -> str:
    plan = result.plan
    status = f"{len(plan.unserved)} unserved" if plan.unserved else plan.status
    label = run.path.stem.removeprefix("ORTEC-VRPTW-ASYM-")
    cells = [f"{label:20}{'peer' if run.peer else run.options.seed:>6}{status:>12}{plan.cost:14.4f}"]
    cells += [f"{'' if gap is None else format(gap, '+.2%'):>8}"]
    if with_bounds:
        cells += [" " * 24 if plan.bound is None else f"{plan.bound:14.4f}{proven_gap(plan):10.2%}"]
    cells += [f"{plan.vehicles:5}{plan.mixed_orders:6}"]
    cells += [
        f"{format(result.figures[name], form) if name in result.figures else '':>8}" for name, form in FIGURES.items()
    ]
    return f"{''.join(cells)}  {result.note}"


def conclude(rows: list[tuple[Run, Result, float | None]]) -> None:
    means = {}
    for peer in sorted({run.peer for run, _, _ in rows}):
        plans = [result.plan for run, result, _ in rows if run.peer == peer]
        gaps = [gap for run, _, gap in rows if run.peer == peer and gap is not None]
        means[peer] = fmean(plan.cost for plan in plans)
        incomplete, vehicles = sum(bool(plan.unserved) for plan in plans), sum(plan.vehicles for plan in plans)
        print(
            f"{'The peer' if peer else 'Stowroute'}: {len(plans)} runs, {incomplete} incomplete, "
            f"mean cost {means[peer]:.2f}, total {means[peer] * len(plans):.2f}, {vehicles} vehicles, "
            + ", ".join(f"{name} {sum(getattr(plan, name) or 0 for plan in plans):.2f}" for name in TOTALS)
            + (f", mean gap {fmean(gaps):+.2%}" if gaps else "")
        )
        if proven := [gap for gap in map(proven_gap, plans) if gap is not None]:
            optimal = sum(plan.status == "optimal" for plan in plans)
            print(f"  {len(proven)} with a bound, {optimal} optimal, mean gap to the bound {fmean(proven):.2%}")
        if tally := rows[0][0].tally:
            count = sum(result.tallied for run, result, _ in rows if run.peer == peer)
            routes = sum(len(plan.routes) for plan in plans)
            print(f"  {count} of {routes} routes ({count / max(routes, 1):.1%}) with {tally}")
    if True in means:
        print(f"Stowroute's mean cost against the peer's: {means[False] / means[True] - 1:+.2%}")


def pair_up(rows: list[tuple[Run, Result, float | None]], data: Path) -> list[Pair]:
    peers = {(run.path, run.options.seed): result.plan for run, result, _ in rows if run.peer}
    return [
        Pair(run.set_name, result.plan, peers.get((run.path, run.options.seed)), reference_for(run, data))
        for run, result, _ in rows
        if not run.peer
    ]


def reference_for(run: Run, data: Path) -> float | None:
    return None if run.first else SETS[run.set_name].reference(data, run.path)


def main() -> None:
    arguments = parse_arguments()
    if not (runs := list_runs(arguments)):
        raise SystemExit(f"{arguments.data}: no file matches {SETS[arguments.name].files}")
    if arguments.bound and (arguments.name in UNROUTED or arguments.loader or arguments.replan):
        raise SystemExit("--bound is for a set that is solved, and not for packing, loading or --replan")
    if arguments.iterations and (arguments.name in UNROUTED or arguments.loader or arguments.peer):
        raise SystemExit("--iterations is for a set that is solved, and not for packing, loading or --peer")
    if arguments.plans:
        arguments.plans.mkdir(parents=True, exist_ok=True)
    if arguments.name in UNROUTED:
        UNROUTED[arguments.name](arguments)
        return
    if arguments.loader:
        print(*in_order(arguments.jobs, partial(compare, count=arguments.loader), runs), sep="\n")
        return
    print(heading(with_bounds := arguments.bound or arguments.method != "lns"))
    rows = []
    for run, result in zip(runs, in_order(arguments.jobs, measure, runs), strict=True):
        reference = reference_for(run, arguments.data)
        rows.append((run, result, result.plan.cost / reference - 1 if reference else None))
        print(describe(*rows[-1], with_bounds), flush=True)
    if SETS[arguments.name].parts:
        print(*by_set(pair_up(rows, arguments.data)), sep="\n")
    else:
        conclude(rows)
        pairs = pair_up(rows, arguments.data)
        if (chosen := SETS[arguments.name]).vehicles:
            fewest = [chosen.listed(arguments.data, run.path, chosen.vehicles) for run, _, _ in rows if not run.peer]
            print(*vehicles_first(pairs, fewest), sep="\n")
        elif all(pair.reference for pair in pairs):
            ratio = sum(pair.ours.cost for pair in pairs) / sum(pair.reference for pair in pairs)
            print(f"Stowroute's total cost against the total of the references: {ratio - 1:+.2%}")
        if arguments.peer and arguments.name.startswith((*ROUTING, "vrpb", *TRANSFERS)):
            print(*by_set(pairs), sep="\n")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        raise SystemExit(str(error)) from None
