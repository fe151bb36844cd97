"""Runs PackingSolver on one problem, from JSON to JSON. It has an interpreter of its own, which has no Stowroute."""

import json
import sys
import time

from packingsolver import box


def solve(problem: dict) -> dict:
    """A rotation's name lists the box's edges as they lie along the hold's length, width and height."""
    builder = box.InstanceBuilder()
    builder.set_objective(box.Objective.Knapsack if problem["holds"] else box.Objective.BinPacking)
    builder.add_bin_type(*problem["hold"], copies=problem["holds"] or sum(kind["count"] for kind in problem["boxes"]))
    for kind in problem["boxes"]:
        rotations = [getattr(box.Rotation, name) for name in kind["rotations"]]
        builder.add_item_type(*kind["edges"], rotations=rotations, copies=kind["count"])
    parameters = box.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = problem["seconds"], 0
    began, processor = time.monotonic(), time.process_time()
    solution = box.optimize(builder.build(), parameters).solution
    seconds, processor = time.monotonic() - began, time.process_time() - processor
    loads = []
    for hold in map(solution.bin, range(solution.number_of_different_bins())):
        loads += [[(i.item_type_id, i.rotation.name, i.x, i.y, i.z) for i in hold.items]] * hold.copies
    return {"loads": loads, "seconds": seconds, "processor": processor}


if __name__ == "__main__":
    print("\n" + json.dumps(solve(json.load(sys.stdin))))
