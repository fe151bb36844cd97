"""Builds public orders of cartons onto pallets with `pack`, and counts the pallets or measures how full they are.

python scripts/cartons.py DATA ananno --time 2 --any-weights
"""

import argparse
import re
from pathlib import Path
from statistics import fmean

from benchmarks import carton_orders

import stowroute

SETS = {"ananno": carton_orders.ananno, "warehouse": carton_orders.warehouse, "bed-bpp-5": carton_orders.bed_bpp}


def fill_of(pallet: stowroute.Pallet) -> float:
    """Up to the height that it reaches."""
    boxes = pallet.boxes or ()
    room = pallet.length * pallet.width * max(box.z + box.height for box in boxes)
    return sum(box.length * box.width * box.height for box in boxes) / room


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder, which has cartons/")
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--time", type=float, default=2, help="seconds for each order")
    parser.add_argument("--only", default="", help="a pattern for the orders' names")
    parser.add_argument("--any-weights", action="store_true", help="lift rules.weight_ratio")
    given = parser.parse_args()
    counts, fills = [], []
    for day in SETS[given.set](given.data / "cartons", **({"weight_ratio": None} if given.any_weights else {})):
        if re.search(given.only, day.name or ""):
            plan = stowroute.pack(day, given.time)
            pallets = [pallet for route in plan.routes for pallet in route.pallets or ()]
            counts.append(len(pallets))
            fills.append(fmean(map(fill_of, pallets)))
            print(f"{day.name}: {plan.status}, {len(pallets)} pallets, {fills[-1]:.1%} full", flush=True)
    print(f"{len(counts)} orders on {sum(counts)} pallets, {counts.count(1)} on one, and {fmean(fills):.1%} full")


if __name__ == "__main__":
    main()
