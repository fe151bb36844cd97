"""The stops in VROOM's output. Stowroute plans deliveries only, so a route that collects anything is refused."""

from typing import Any

from stowroute.errors import InputError
from stowroute.instances.instance import Depot, Instance

NO_COLLECTIONS = "Stowroute cannot plan collections"
SAME_SPOT = 1e-5  # about a metre, in degrees


def recognises(data: Any) -> bool:
    return isinstance(data, dict) and "status" not in data and ("code" in data or "routes" in data)


def deliveries(data: dict[str, Any]) -> list[list[dict[str, Any]]]:
    """The steps of each route at which goods are delivered. Breaks are passed over: Stowroute places its own."""
    if data.get("code", 0) not in (0, "0"):
        raise InputError(f"code: VROOM reports an error: {data.get('error', data['code'])}")
    jobs, faults = [], []
    for number, route in enumerate(_objects(data, "routes", "")):
        steps = _objects(route, "steps", place := f"routes.{number}.")
        for at, step in enumerate(steps):
            if step.get("type") not in ("start", "job", "pickup", "delivery", "break", "end"):
                raise InputError(f"{place}steps.{at}.type: {step.get('type')!r:.40} is not a delivery")
        faults += _collections(route, steps, place)
        jobs.append([step for step in steps if step["type"] in ("job", "delivery")])
    if not faults and isinstance(summary := data.get("summary"), dict) and any(_amounts(summary, "pickup", "summary.")):
        faults.append(f"summary.pickup: some job picks goods up; {NO_COLLECTIONS}")
    if faults:
        raise InputError(*faults)
    return jobs


def depots_of(route: dict[str, Any], stops: list[str], instance: Instance) -> tuple[int | None, int | None]:
    """The positions of the depots where a route with these stops starts and ends; None where it does not show."""
    depots, steps = instance.all_depots, route["steps"]
    if len(depots) == 1:
        return None, None
    # VROOM's matrix may list the places in any order. It is taken for the instance's if the jobs agree with that.
    rows = {customer.id: row for row, customer in enumerate(instance.customers, len(depots))}
    indices = [step.get("location_index") for step in steps if step["type"] in ("job", "delivery")]
    same_rows = indices == [rows.get(stop, -1) for stop in stops]

    def depot_at(kind: str) -> int | None:
        step: dict[str, Any] = next((step for step in steps if step["type"] == kind), {})
        here = [at for at, depot in enumerate(depots) if _is_at(depot, step.get("location"))]
        if len(here) != 1 and same_rows:
            here = [at for at in range(len(depots)) if at == step.get("location_index")]
        return here[0] if len(here) == 1 else None

    return depot_at("start"), depot_at("end")


def _is_at(depot: Depot, location: Any) -> bool:
    own = (depot.x, depot.y) if depot.lat is None else (depot.lon, depot.lat)
    if not isinstance(location, list) or len(location) != len(own):
        return False
    return all(
        mine is not None and type(given) in (int, float) and mine - SAME_SPOT <= given <= mine + SAME_SPOT
        for mine, given in zip(own, location, strict=True)
    )


def _collections(route: dict[str, Any], steps: list[dict[str, Any]], place: str) -> list[str]:
    """Only a shipment's pickup has a type of its own. That of a job shows in the load after the step."""
    faults, aboard = [], list[float]()
    for at, step in enumerate(steps):
        load = _amounts(step, "load", f"{place}steps.{at}.")
        rises = any(after > before for before, after in zip(aboard, load, strict=False))
        if step["type"] == "pickup" or rises:
            name = step.get("description") or step.get("id", step.get("job"))
            sign = f" (the load rises from {aboard} to {load})" if rises else ""
            faults.append(f"{place}steps.{at}: job {name!r:.60} is a pickup{sign}; {NO_COLLECTIONS}")
        aboard = load or aboard
    if faults:
        return faults
    # A job that delivers at least as much as it picks up shows only in the totals.
    if any(total := _amounts(route, "pickup", place)):
        return [f"{place}pickup: the route picks up {total}; {NO_COLLECTIONS}"]
    if any(aboard):
        return [f"{place}steps: the route ends with a load of {aboard}, which it has picked up; {NO_COLLECTIONS}"]
    return []


def _amounts(record: dict[str, Any], key: str, place: str) -> list[float]:
    """One for each measure of capacity; none where the problem had no capacities."""
    given = record.get(key)
    amounts = given if isinstance(given, list) else [] if given is None else [given]
    if not all(type(amount) in (int, float) for amount in amounts):
        raise InputError(f"{place}{key}: should be a list of numbers, as in VROOM's output")
    return amounts


def _objects(record: dict[str, Any], key: str, place: str) -> list[dict[str, Any]]:
    entries = record.get(key)
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{place}{key}: should be a list of objects, as in VROOM's output")
    return entries
