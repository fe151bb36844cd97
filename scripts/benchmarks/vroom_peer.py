"""VROOM as the peer, at its highest level of exploration, on a day from `cut_down_for_vroom`."""

import json
import math
import os
import time
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import vroom

import stowroute
from benchmarks.foreign import Duty, Trip, as_plan, hours_of, may_serve, shipments_of
from stowroute.instances.instance import VehicleType
from stowroute.instances.travel import matrices
from stowroute.planning.options import Options

SCALE = 1000  # VROOM takes whole numbers. Times and weights are rounded to the safe side, and costs to the nearest.
NO_LIMIT = 2**31
EXPLORATION = 5


def solve_with_vroom(instance: stowroute.Instance, options: Options) -> tuple[stowroute.Plan, dict[str, float], str]:
    fleet = [vehicle for vehicle in instance.vehicle_types for _ in range(vehicle.count)]
    with TemporaryDirectory() as folder:
        (path := Path(folder, "problem.json")).write_text(json.dumps(_problem(instance, fleet)))
        problem = vroom.Input.from_json(path)
    began = time.monotonic()
    solution = problem.solve(EXPLORATION, options.workers or os.cpu_count(), timedelta(seconds=options.seconds))
    seconds, answer = time.monotonic() - began, solution.to_dict()
    duties = [Duty(fleet[route["vehicle"]], [_trip(route["steps"])]) for route in answer["routes"]]
    return as_plan(instance, duties), {"seconds": seconds}, f"VROOM's own cost {answer['summary']['cost'] / SCALE:.2f}"


def _problem(instance: stowroute.Instance, fleet: list[VehicleType]) -> dict[str, Any]:
    """Each type is a profile with its own times and costs. A skill stands for a set of types that may serve a job."""
    distance, duration, factor = matrices(instance)
    skills, jobs = dict[frozenset[str], int](), {}
    for row, customer in enumerate(instance.customers, len(instance.all_depots)):
        kinds = frozenset(vehicle.id for vehicle in instance.vehicle_types if may_serve(instance, vehicle, customer))
        jobs[row] = {
            "id": row,
            "location_index": row,
            "service": _up(customer.service),
            "delivery": [_up(customer.weight or 0)],
            "time_windows": [_window(*window) for window in customer.all_windows or [(0, math.inf)]],
            "skills": [skills.setdefault(kinds, len(skills))],
        }
    shipments = [_shipment(jobs.pop(one), jobs.pop(other), weight) for one, other, weight in shipments_of(instance)]
    profiles = {
        vehicle.id: {
            "durations": np.ceil(duration * factor / vehicle.speed_factor * SCALE).astype(int).tolist(),
            "costs": np.rint(distance * vehicle.distance_cost * SCALE).astype(int).tolist(),
        }
        for vehicle in instance.vehicle_types
    }
    vehicles = [
        _vehicle(instance, vehicle)
        | {"id": number, "skills": [n for kinds, n in skills.items() if vehicle.id in kinds]}
        for number, vehicle in enumerate(fleet)
    ]
    return {"jobs": list(jobs.values()), "shipments": shipments, "vehicles": vehicles, "matrices": profiles}


def _shipment(pickup: dict[str, Any], delivery: dict[str, Any], weight: float) -> dict[str, Any]:
    """From its two ends as jobs."""
    ends, of_a_step = {"pickup": pickup, "delivery": delivery}, ("id", "location_index", "service", "time_windows")
    steps = {name: {key: job[key] for key in of_a_step} for name, job in ends.items()}
    return steps | {"amount": [_up(weight)], "skills": sorted({*pickup["skills"], *delivery["skills"]})}


def _vehicle(instance: stowroute.Instance, vehicle: VehicleType) -> dict[str, Any]:
    fields = {
        "profile": vehicle.id,
        "start_index": instance.start_of(vehicle),
        "end_index": instance.end_of(vehicle),
        "capacity": [_down(math.inf if vehicle.max_weight is None else vehicle.max_weight)],
        "costs": {"fixed": round(vehicle.fixed_cost * SCALE)},
        "time_window": _window(*hours_of(instance, vehicle)),
        "max_tasks": vehicle.max_stops,
        "breaks": [
            {"id": number, "time_windows": [_window(*meal.window)], "service": _up(meal.duration)}
            for number, meal in enumerate(sorted(vehicle.breaks, key=lambda meal: meal.window))
        ],
    }
    return {name: value for name, value in fields.items() if value is not None}


def _trip(steps: list[dict[str, Any]]) -> Trip:
    trip = Trip(steps[0]["arrival"] / SCALE)
    for step in steps:
        start = (step["arrival"] + step["waiting_time"]) / SCALE
        if step["type"] in ("job", "pickup", "delivery"):
            trip.stops.append(step["id"])
            trip.starts.append(start)
        elif step["type"] == "break":
            trip.breaks.append((start, start + step["service"] / SCALE))
    return trip


def _up(value: float) -> int:
    return math.ceil(value * SCALE - 1e-6)


def _down(limit: float) -> int:
    return math.floor(min(limit * SCALE + 1e-6, NO_LIMIT))


def _window(opens: float, closes: float) -> list[int]:
    return [_up(opens), _down(closes)]
