"""Confirms the optimum of a small Gendreau instance by plain enumeration, with no code of Stowroute's.

    python scripts/confirm_optimum.py DATA 3l_cvrp17 866.40

It lists every plan up to that cost which keeps the weights, the volumes and the fleet. From the cheapest on, each is
shown to have a route that cannot be loaded in either direction, until one loads. The exit status is 0 if that one has
the given cost, to two decimals, and 1 otherwise.
"""

import argparse
import sys
from itertools import islice
from pathlib import Path

from confirmation.day import Day, Route, read
from confirmation.loading import Verdict, verdict
from confirmation.plans import plans, shortest_tours

MOST_PLANS = 100_000
HALF_A_CENT = 0.005


class Verdicts:
    """Each route is decided once."""

    def __init__(self, day: Day, seconds: float) -> None:
        self.day, self.seconds = day, seconds
        self.known: dict[Route, Verdict] = {}

    def of_route(self, route: Route) -> Verdict:
        """In the better of its two directions."""
        if route not in self.known:
            forwards = verdict(self.day, route, self.seconds)
            backwards = forwards if forwards == "loads" else verdict(self.day, route[::-1], self.seconds)
            self.known[route] = forwards if backwards == "cannot be loaded" else backwards
        return self.known[route]

    def of_plan(self, routes: list[Route]) -> tuple[Verdict, list[Route]]:
        """With the routes that the verdict is about."""
        for route in sorted(routes, key=lambda route: (route not in self.known, -sum(map(self.day.volume, route)))):
            if self.of_route(route) == "cannot be loaded":
                return "cannot be loaded", [route]
        undecided = [route for route in routes if self.known[route] == "undecided"]
        return ("undecided", undecided) if undecided else ("loads", routes)


def confirm(day: Day, claimed: float, seconds: float) -> bool:
    tours = shortest_tours(day)
    print(f"{len(tours):,} sets of customers fit a vehicle by weight and volume", flush=True)
    listed = list(islice(plans(day, tours, claimed + HALF_A_CENT), MOST_PLANS + 1))
    if len(listed) > MOST_PLANS:
        raise SystemExit(f"more than {MOST_PLANS:,} plans cost no more than {claimed:.2f}")
    print(f"{len(listed):,} plans of such sets cost no more than {claimed:.2f}", flush=True)
    verdicts = Verdicts(day, seconds)
    for cost, routes in sorted((sum(map(day.length, routes)), routes) for routes in listed):
        outcome, about = verdicts.of_plan(routes)
        print(f"{cost:.4f} {outcome}: {', '.join('-'.join(map(str, route)) for route in about)}", flush=True)
        if outcome == "loads":
            is_confirmed = cost >= claimed - HALF_A_CENT
            print(f"{'Confirmed' if is_confirmed else 'Refuted'}: the optimum is {cost:.4f}")
            return is_confirmed
        if outcome == "undecided":
            print(f"Open: no plan costs less than {cost:.4f}; a longer --time may decide that one")
            return False
    print(f"Refuted: no plan of {claimed:.2f} or less can be loaded")
    return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("name", help="of a file in DATA/boxes/gendreau, without .txt")
    parser.add_argument("cost", type=float, help="the optimum to confirm")
    parser.add_argument("--time", type=float, default=60, metavar="S", help="seconds a loading model (default 60)")
    arguments = parser.parse_args()
    day = read(arguments.data / "boxes/gendreau" / f"{arguments.name}.txt")
    return int(not confirm(day, arguments.cost, arguments.time))


if __name__ == "__main__":
    sys.exit(main())
