"""PackingSolver as the peer for container problems: the same boxes, turns and time, and its loads as a plan."""

import json
import subprocess
from collections import Counter
from itertools import permutations
from pathlib import Path

import stowroute
from stowroute.instances.loading_order import in_loading_order

EDGES = {"X": "length", "Y": "width", "Z": "height"}


def pack_with_packingsolver(
    instance: stowroute.Instance, seconds: float, python: str
) -> tuple[stowroute.Plan, float, float]:
    """The plan, and the seconds that it took on the clock and of processor time."""
    if instance.rules.support:
        raise SystemExit("the peer is run only without a support rule")
    (customer,), (vehicle,) = instance.customers, instance.vehicle_types
    types = {kind.id: kind for kind in instance.box_types}
    kinds = [types[line.type] for line in customer.boxes]
    boxes = [
        {"edges": _edges(kind), "rotations": _rotations(kind), "count": line.count}
        for kind, line in zip(kinds, customer.boxes, strict=True)
    ]
    problem = {"hold": _edges(vehicle), "holds": vehicle.count, "boxes": boxes, "seconds": seconds}
    script = Path(__file__).with_name("packingsolver_run.py")
    run = subprocess.run([python, "-I", script], input=json.dumps(problem), capture_output=True, text=True)
    if run.returncode:
        raise SystemExit(f"PackingSolver failed under {python}; see --peer-python\n{run.stderr}")
    answer = json.loads(run.stdout.splitlines()[-1])
    loads = [[_box(customer.id, kinds[number], *place) for number, *place in load] for load in answer["loads"]]
    return _as_plan(instance, loads), answer["seconds"], answer["processor"]


def _edges(record: stowroute.BoxType | stowroute.VehicleType) -> list[int]:
    return [round(getattr(record, edge)) for edge in EDGES.values()]


def _rotations(kind: stowroute.BoxType) -> list[str]:
    if kind.rotate == "fixed":
        return ["XYZ"]
    return ["".join(axes) for axes in permutations(EDGES) if EDGES[axes[2]] in kind.standing_edges]


def _box(customer: str, kind: stowroute.BoxType, rotation: str, x: int, y: int, z: int) -> stowroute.Box:
    length, width, height = (getattr(kind, EDGES[axis]) for axis in rotation)
    return stowroute.Box(customer=customer, type=kind.id, x=x, y=y, z=z, length=length, width=width, height=height)


def _as_plan(instance: stowroute.Instance, loads: list[list[stowroute.Box]]) -> stowroute.Plan:
    (customer,), (vehicle,) = instance.customers, instance.vehicle_types
    left = Counter({line.type: line.count for line in customer.boxes}) - Counter(b.type for own in loads for b in own)
    stops = [{"customer": customer.id}]
    return stowroute.Plan(
        status="incomplete" if left else "feasible",
        cost=vehicle.fixed_cost * len(loads),
        distance=0,
        vehicles=len(loads),
        routes=[{"vehicle_type": vehicle.id, "stops": stops, "boxes": tuple(in_loading_order(own))} for own in loads],
        left=[{"customer": customer.id, "type": kind, "count": count} for kind, count in left.items()],
    )
