"""The commands and their flags. It imports nothing heavy, so that `--help` is quick."""

import re
from argparse import ArgumentParser, ArgumentTypeError

from stowroute import __version__


def _prices(text: str) -> list[float]:
    try:
        return [float(price) for price in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"should be numbers separated by commas, such as 0,1,5, not {text!r}") from None


def _route_numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for span in text.split(","):
        if not (match := re.fullmatch(r"\s*(\d{1,5})\s*(?:-\s*(\d{1,5})\s*)?", span)) or int(
            match[2] or match[1]
        ) < int(match[1]):
            raise ArgumentTypeError(f"should be route numbers such as 1,3,5-9, not {text!r}")
        numbers += range(int(match[1]), int(match[2] or match[1]) + 1)
    return numbers


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="stowroute",
        description="Plans delivery routes and how each vehicle is loaded, together.",
        epilog="Exit status: 0 done; 1 the plan is incomplete, or breaks a rule; 2 bad input; 130 interrupted.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"stowroute {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.add_argument("instance", metavar="INSTANCE", help="JSON, VRPLIB, Solomon, 2L-CVRP or Krebs et al.")
        changes = own.add_argument_group("changing the instance")
        changes.add_argument("--rules", metavar="PRESET", help="a preset of box rules: P1 to P10")
        changes.add_argument(
            "--set", action="append", default=[], metavar="PATH=VALUE", help="such as costs.mixed_order=5"
        )
        changes.add_argument("--fewest-vehicles", action="store_true", help="fewest vehicles first, then lowest cost")
        changes.add_argument(
            "--rounding",
            choices=("none", "nearest", "dimacs"),
            help="of each distance: none (default), to a whole number, or down to one decimal",
        )
        return own

    solve = command("solve", "plan routes and loads")
    _add_plan_output(solve)
    _add_search(solve, "")
    solve.add_argument("--start", metavar="ROUTES", help="routes to start from; what does not fit is repaired")

    check = command("check", "check a plan against every rule")
    check.add_argument("plan", metavar="PLAN", help="JSON or Krebs et al.")

    report = command("report", "draw the route map and each vehicle's load")
    report.add_argument("plan", metavar="PLAN", help="JSON or Krebs et al.")
    report.add_argument("-o", "--output", required=True, metavar="FILE", help=".png or .svg")

    load = command("load", "load routes that were made elsewhere")
    load.add_argument("routes", metavar="ROUTES", help="a plan, a list of stops, a VRPLIB solution or VROOM's output")
    _add_plan_output(load)
    load.add_argument("--time-limit", type=float, metavar="S", help="seconds for all routes together (default 60)")
    load.add_argument("--workers", type=int, metavar="N", help="threads (default: one for each core)")

    replan = command("replan", "plan changed orders, keeping the routes that are loaded")
    replan.add_argument("plan", metavar="PLAN", help="the old plan")
    replan.add_argument(
        "--loaded",
        type=_route_numbers,
        action="extend",
        default=[],
        metavar="1,3,5-9",
        help="routes that stay as they are",
    )
    _add_plan_output(replan)
    _add_search(replan, "")

    tradeoff = command("tradeoff", "show what fewer mixed orders, less lateness or better balance cost")
    prices = ("mixed_order", "lateness", "weight_gap", "side_offset")
    tradeoff.add_argument("--vary", choices=prices, default=prices[0], help="the price (default mixed_order)")
    tradeoff.add_argument("--prices", type=_prices, metavar="A,B,...", help="default: six, to suit the day")
    tradeoff.add_argument("-o", "--output", metavar="FILE", help="the plot: .png or .svg")
    tradeoff.add_argument("--plans", metavar="FOLDER", help="save each plan of the table here")
    _add_search(tradeoff, " for each price")

    summary = "write a simulated day"
    generate = commands.add_parser("generate", help=summary, description=summary, allow_abbrev=False)
    generate.add_argument("kind", choices=("food", "appliances"), help="pallets with time windows, or boxes")
    generate.add_argument("--customers", type=int, default=100, metavar="N", help="default 100")
    generate.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the same seed gives the same day (default 0)"
    )
    generate.add_argument("-o", "--output", required=True, metavar="FILE", help="the instance")
    return top


def _add_plan_output(command: ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="PLAN", help="save the plan here")
    command.add_argument("--format", choices=("json", "krebs"), default="json", help="of the saved plan (default json)")


def _add_search(command: ArgumentParser, each: str) -> None:
    command.add_argument(
        "--method", choices=("auto", "exact", "lns"), default="auto", help="auto: exact for a small day"
    )
    command.add_argument(
        "--time-limit", type=float, metavar="S", help=f"seconds{each} (default 60, or none with --iterations)"
    )
    command.add_argument(
        "--iterations", type=int, metavar="N", help="with the same seed and workers, gives the same plan"
    )
    command.add_argument("--seed", type=int, default=0, metavar="N", help="of the random choices (default 0)")
    command.add_argument("--workers", type=int, metavar="N", help="threads (default: one for each core)")
