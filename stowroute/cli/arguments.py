"""The commands and their flags. It imports nothing heavy, so that `--help` is quick."""

import re
from argparse import ArgumentParser, ArgumentTypeError, _ArgumentGroup
from pathlib import Path

from stowroute.cli.moves import add_moves
from stowroute.version import __version__

MOST_NUMBERS = 100_000
CARGOES = ("weight", "pallets", "boxes")
COMPILED = (*CARGOES, "cartons")  # each has kernels of its own
INSTANCE = (
    "an export (with --setup), a workbook, a folder of CSV files, JSON, VRPLIB, Solomon, Li-Lim, "
    "Sartori-Buriol, 2L-CVRP, Krebs et al. "
    "or a container file"
)
SAVED_INSTANCE = ".json, .xlsx, or a folder for CSV files"
CHANGED_ONLY = "a .pdf or .zip report has only the changed routes"
REPORT = ".html, .pdf, .xlsx, .csv, .geojson, .png, .svg, or .zip for each driver's phone page; repeat it for several"


def _prices(text: str) -> list[float]:
    try:
        return [float(price) for price in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"should be numbers separated by commas, such as 0,1,5, not {text!r}") from None


def _numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for span in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?", span)
        if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < MOST_NUMBERS - len(numbers):
            raise ArgumentTypeError(f"should be numbers such as 1,3,5-9, not {text!r}")
        numbers += range(int(match[1]), int(match[2] or match[1]) + 1)
    return numbers


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="stowroute",
        description="Plans delivery routes and how each vehicle is loaded, together.",
        epilog="Exit status: 0 done; 1 the plan is incomplete, or breaks a rule; 2 bad input, or an output that "
        "cannot be written; 3 an unexpected failure; 130 interrupted.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"stowroute {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def bare(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    def command(name: str, summary: str, routes: bool = True) -> ArgumentParser:
        own = bare(name, summary)
        own.add_argument("instance", metavar="INSTANCE", help=INSTANCE)
        own.add_argument("--problem", type=int, metavar="N", help="which one, in a container file that has several")
        _add_changes(own, routes)
        return own

    init = bare("init", "write a set-up to fill in: your depot, vehicles, and what your export's headers mean")
    init.add_argument("export", nargs="?", metavar="EXPORT", help="a CSV file or workbook from your order system")
    init.add_argument(
        "-o",
        "--output",
        default="depot.xlsx",
        metavar="FILE",
        help=".xlsx, or a folder for CSV files (default depot.xlsx)",
    )
    init.add_argument("--cargo", choices=CARGOES, help="default: to suit the export, or else pallets")
    init.add_argument("--encoding", metavar="NAME", help="of an export that is not in Unicode, such as cp1251")

    solve = command("solve", "plan routes and loads")
    _add_plan_output(solve)
    _add_search(solve, "")
    solve.add_argument("--start", metavar="ROUTES", help="routes to start from; what does not fit is repaired")
    solve.add_argument("--like", metavar="PLAN", help="another day's plan, whose customers should keep their vehicles")

    check = command("check", "check a plan against every rule")
    check.add_argument("plan", metavar="PLAN", help="JSON or Krebs et al.")

    report = command("report", "write a plan as a web page, on paper, as a workbook or as a picture")
    report.add_argument("plan", metavar="PLAN", help="JSON or Krebs et al.")
    report.add_argument("-o", "--output", required=True, action="append", metavar="FILE", help=REPORT)
    report.add_argument("--since", metavar="PLAN", help="an earlier plan; what has changed since is marked")
    report.add_argument("--changed-only", action="store_true", help=f"with --since: {CHANGED_ONLY}")

    load = command("load", "load routes that were made elsewhere")
    load.add_argument("routes", metavar="ROUTES", help="a plan, a list of stops, a VRPLIB solution or VROOM's output")
    _add_plan_output(load)
    load.add_argument("--time-limit", type=float, metavar="S", help="seconds for all routes together (default 60)")
    load.add_argument("--workers", type=int, metavar="N", help="threads (default: one for each core)")

    pack = command("pack", "load boxes or pallets on the cheapest vehicles, without routing", routes=False)
    _add_plan_output(pack, routes=False)
    pack.add_argument("--time-limit", type=float, metavar="S", help="seconds at the most (default 60)")
    _add_seed_and_workers(pack)

    replan = command("replan", "plan changed orders, keeping the routes that are loaded")
    replan.add_argument("plan", metavar="PLAN", help="the old plan")
    replan.add_argument("--now", metavar="TIME", help="such as 10:30; what has happened by then stays")
    replan.add_argument("--out", action="append", default=[], metavar="NAME", help="a vehicle that is off the road")
    replan.add_argument("--free", action="store_true", help="change whatever lowers the cost")
    replan.add_argument(
        "--loaded",
        type=_numbers,
        action="extend",
        default=[],
        metavar="1,3,5-9",
        help="routes that stay as they are",
    )
    _add_plan_output(replan)
    replan.add_argument("--changed-only", action="store_true", help=CHANGED_ONLY)
    _add_search(replan, "")

    edit = command("edit", "move stops and routes by hand; only what is touched is loaded and timed again")
    edit.add_argument("plan", metavar="PLAN", help="the plan to change")
    add_moves(edit)
    _add_plan_output(edit, routes=False)

    places = command("places", "show the five cheapest places for a customer")
    places.add_argument("plan", metavar="PLAN", help="the plan to look in")
    places.add_argument("customer", metavar="CUSTOMER", help="its id")
    places.add_argument("--source", type=int, metavar="ROUTE", help="for a split order: the route whose part moves")

    tradeoff = command("tradeoff", "show what fewer mixed orders, less lateness or better balance cost")
    prices = ("mixed_order", "lateness", "weight_gap", "side_offset")
    tradeoff.add_argument("--vary", choices=prices, default=prices[0], help="the price (default mixed_order)")
    tradeoff.add_argument("--prices", type=_prices, metavar="A,B,...", help="default: six, to suit the day")
    tradeoff.add_argument("-o", "--output", metavar="FILE", help="the plot: .png or .svg")
    tradeoff.add_argument("--plans", metavar="FOLDER", help="save each plan of the table here")
    _add_search(tradeoff, " for each price")

    _add_batch(bare("batch", "solve many instances, scenarios and seeds, and compare them"))

    _add_serve(bare("serve", "start the planning board, and the service for programs"))

    convert = command("convert", "save an instance as JSON, a workbook or CSV files")
    convert.add_argument("-o", "--output", required=True, metavar="FILE", help=SAVED_INSTANCE)

    bare("schema", "print the JSON Schema of a file").add_argument("document", choices=("instance", "plan"))

    generate = bare("generate", "write a simulated day")
    generate.add_argument(
        "kind",
        choices=("food", "appliances", "working-day", "cartons"),
        help="pallets with time windows, boxes, a day of shifts and trips, or cartons on pallets",
    )
    generate.add_argument("--customers", type=int, default=100, metavar="N", help="default 100")
    generate.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the same seed gives the same day (default 0)"
    )
    generate.add_argument("--collections", action="store_true", help="some customers hand back cages or an appliance")
    generate.add_argument("--stacked", action="store_true", help="the light cages may stand two high")
    generate.add_argument("--transfers", action="store_true", help="on a day of food, some send a cage to another")
    generate.add_argument("-o", "--output", required=True, metavar="FILE", help=SAVED_INSTANCE)

    bare("compile", "compile the solver now, so that no later run has to").add_argument(
        "--cargo", choices=COMPILED, action="append", help="only for this kind; repeat it for several (default: all)"
    )
    return top


def _add_changes(command: ArgumentParser, routes: bool = True) -> None:
    command.add_argument("--setup", metavar="SETUP", help="the depot, vehicles and rules for an export; see init")
    changes = command.add_argument_group("changing the instance")
    changes.add_argument("--rules", metavar="PRESET", help="a preset of box rules: P1 to P10")
    changes.add_argument("--set", action="append", default=[], metavar="PATH=VALUE", help="such as costs.mixed_order=5")
    changes.add_argument("--fewest-vehicles", action="store_true", help="fewest vehicles first, then lowest cost")
    if not routes:
        command.set_defaults(rounding=None, roads=None)
        return
    changes.add_argument(
        "--rounding",
        choices=("none", "nearest", "dimacs"),
        help="of each distance: none (default), to a whole number, or down to one decimal",
    )
    _add_roads(changes)


def _add_roads(command: ArgumentParser | _ArgumentGroup) -> None:
    """Either gives `roads`, as `with_roads` takes it."""
    roads = command.add_mutually_exclusive_group()
    roads.add_argument(
        "--map",
        dest="roads",
        type=Path,
        metavar="FILE",
        help="take distances and times from the roads of this .osm.pbf file",
    )
    roads.add_argument("--osrm", dest="roads", metavar="URL", help="take distances and times from this OSRM server")


def _add_batch(batch: ArgumentParser) -> None:
    batch.add_argument("instances", nargs="+", metavar="INSTANCE", help=f"{INSTANCE}; * and ? match names")
    batch.add_argument("-o", "--output", required=True, metavar="FOLDER", help="for the plans and results.csv")
    batch.add_argument("--seeds", type=_numbers, default=[0], metavar="0,1,5-9", help="default 0")
    batch.add_argument(
        "--scenario",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "PATH=VALUE"),
        help="a what-if: its name, and its changes as for --set; repeat it for more",
    )
    _add_changes(batch)
    _add_limits(batch, " for each run")
    batch.add_argument("--workers", type=int, default=1, metavar="N", help="threads for each run (default 1)")
    batch.add_argument(
        "--jobs", type=int, metavar="N", help="runs at once on this machine (default: to fill its cores)"
    )
    batch.add_argument("--scheduler", metavar="ADDRESS", help="join this Dask cluster, such as tcp://10.0.0.5:8786")


def _add_serve(serve: ArgumentParser) -> None:
    serve.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path(),
        metavar="FOLDER",
        help="keeps the days and plans (default: here)",
    )
    serve.add_argument("--example", action="store_true", help="add a simulated day, and plan it")
    serve.add_argument("--host", default="127.0.0.1", metavar="ADDRESS", help="default 127.0.0.1: this machine alone")
    serve.add_argument("--port", type=int, default=8750, metavar="N", help="default 8750; 0 takes any that is free")
    serve.add_argument(
        "--allow-host", action="append", default=[], metavar="NAME", help="another name for it, such as a proxy's"
    )
    serve.add_argument("--setup", metavar="SETUP", help="the depot, vehicles and rules for exports; see init")
    _add_roads(serve)
    serve.add_argument("--jobs", type=int, default=2, metavar="N", help="jobs at once (default 2)")
    serve.add_argument("--scheduler", metavar="ADDRESS", help="run them on this Dask cluster")


def _add_plan_output(command: ArgumentParser, routes: bool = True) -> None:
    command.add_argument("-o", "--output", metavar="PLAN", help="save the plan here, as it improves")
    command.add_argument("--report", action="append", default=[], metavar="FILE", help=REPORT)
    command.set_defaults(format="json", changed_only=False)
    if routes:
        command.add_argument("--format", choices=("json", "krebs"), help="of the saved plan (default json)")


def _add_limits(command: ArgumentParser, each: str) -> None:
    command.add_argument(
        "--method", choices=("auto", "exact", "lns"), default="auto", help="auto: exact for a small day"
    )
    command.add_argument(
        "--time-limit", type=float, metavar="S", help=f"seconds{each} (default 60, or none with --iterations)"
    )
    command.add_argument(
        "--iterations", type=int, metavar="N", help="with the same seed and workers, gives the same plan"
    )
    command.add_argument(
        "--bound", action="store_true", help="spend some of the time on proving how far from the best the plan can be"
    )


def _add_search(command: ArgumentParser, each: str) -> None:
    _add_limits(command, each)
    _add_seed_and_workers(command)


def _add_seed_and_workers(command: ArgumentParser) -> None:
    command.add_argument("--seed", type=int, default=0, metavar="N", help="of the random choices (default 0)")
    command.add_argument("--workers", type=int, metavar="N", help="threads (default: one for each core)")
