"""Days that use every field of the working day, for the readers and writers."""

import random

from stowroute import Instance
from tests.builders import fields


def with_working_day(instance, seed):
    """Odd seeds have clock times. Every third day has one depot, and every other has matrices."""
    rng, day = random.Random(seed), fields(instance)

    def some(**values):
        return {name: value for name, value in values.items() if rng.random() < 0.6}

    def window(start, end):
        return [start, end] if seed % 2 else [start + rng.choice([0, 1e-5, 0.125]), end + rng.random()]

    day["units"] = day.get("units", {}) | {"time": "min"}
    depots = [day["depot"].get("id", "depot")]
    if seed % 3:
        first = day.pop("depot")
        day["depots"] = [first, first | {"id": "007"}, first | {"id": "North, gate 2", "window": window(0, 1500)}]
        depots += ["007", "North, gate 2"]
    size = len(depots) + len(day["customers"])
    if seed % 4 < 2 or "travel" in day:
        day["travel"] = {"distance": [[rng.randint(1, 30) for _ in range(size)] for _ in range(size)]}
    day["traffic"] = [{"window": window(start, start + 60), "speed_factor": 0.625} for start in (960, 420)]
    for vehicle in day["vehicle_types"]:
        vehicle |= some(start=rng.choice(depots), shift=window(0, 900), max_duration=600, max_distance=400.5)
        vehicle |= some(max_stops=9, time_cost=0.25, max_trips=3, reload_time=20, speed_factor=1.125, max_driving=540)
        vehicle |= some(features=["tail lift", "a;b"], rest={"duration": 45, "after_driving": 270} | some(after_work=9))
        vehicle |= some(breaks=[{"window": window(start, start + 90), "duration": 30} for start in (300, 690)])
        vehicle |= rng.choice([{}, {"returns": False}, {"end": rng.choice(depots)}])
        vehicle |= rng.choice([{}, {"overtime_after": 480, "overtime_cost": 0.5}])
    for customer in day["customers"]:
        customer |= some(release=window(30, 31)[0], depots=rng.sample(depots, 1), priority=2, skip_cost=99.5)
        customer |= some(needs=["tail lift"]) | (some(volume=1.25) if instance.cargo == "weight" else {})
        if "window" not in customer:
            customer |= some(windows=rng.sample([window(0, 200), window(300, 400), [1500, 1e15]], rng.randint(1, 3)))
    return Instance(**day)
