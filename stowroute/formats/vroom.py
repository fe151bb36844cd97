"""The stops in VROOM's output. What a route picks up must be a customer's collection or transfer."""

from collections import Counter
from collections.abc import Mapping
from itertools import groupby, takewhile
from typing import Any

from stowroute.errors import InputError
from stowroute.instances.instance import Depot, Instance

Step = dict[str, Any]
SAME_SPOT = 1e-5  # about a metre, in degrees


def recognises(data: Any) -> bool:
    return isinstance(data, dict) and "status" not in data and ("code" in data or "routes" in data)


def calls(data: dict[str, Any]) -> list[list[Step]]:
    """The jobs, pickups and deliveries of each route. Breaks are passed over: Stowroute places its own."""
    if data.get("code", 0) not in (0, "0"):
        raise InputError(f"code: VROOM reports an error: {data.get('error', data['code'])}")
    return [_calls(route, f"routes.{number}.") for number, route in enumerate(_objects(data, "routes", ""))]


def _calls(route: dict[str, Any], place: str) -> list[Step]:
    steps = _objects(route, "steps", place)
    for at, step in enumerate(steps):
        if step.get("type") not in ("start", "job", "pickup", "delivery", "break", "end"):
            raise InputError(f"{place}steps.{at}.type: {step.get('type')!r:.40} is not a delivery or a pickup")
    return [step for step in steps if step["type"] in ("job", "pickup", "delivery")]


def depot_steps(route: dict[str, Any], jobs: list[Step]) -> set[int]:
    """The positions of the pickups where the route starts, and of the deliveries where it ends."""
    steps = route["steps"]
    loaded, unloaded = _at_depot(jobs, "pickup", steps[:1]), _at_depot(jobs[::-1], "delivery", steps[-1:])
    return {*range(loaded), *range(len(jobs) - unloaded, len(jobs))}


def visits(
    route: dict[str, Any], jobs: list[Step], names: list[str], receivers: Mapping[str, str], place: str
) -> list[tuple[Step, str]]:
    """The steps that are at a customer's, each with its id. `receivers` has that of each customer with a transfer.

    A shipment is a delivery if it is picked up where the route starts, a collection if it goes to where the route
    ends, and otherwise a transfer. VROOM's output does not say which two steps are one shipment, so the instance must.
    """
    kinds = [job["type"] for job in jobs]
    names, at_depot = _with_receivers(kinds, names, receivers), depot_steps(route, jobs)
    picked, delivered = ({n: at for at, n in enumerate(names) if kinds[at] == kind} for kind in ("pickup", "delivery"))
    transfers = {
        at: delivered[to] for name, at in picked.items() if delivered.get(to := receivers.get(name, ""), -1) > at
    }
    # A transfer's end may be a customer at the depot's own address, unless another step calls on that customer.
    elsewhere = {name for at, name in enumerate(names) if at not in at_depot}
    at_depot -= {at for ends in transfers.items() for at in ends if names[at] not in elsewhere}
    others = [at for at, kind in enumerate(kinds) if kind == "pickup" and at not in at_depot and at not in transfers]
    strays = [at for at in others if names[at] in receivers]
    if strays or len(others) > sum(kinds[at] == "delivery" for at in at_depot):
        at = (strays or others)[0]
        cause = (
            f"its receiver {receivers[names[at]]!r:.60} has no delivery later on the route"
            if strays
            else "not every shipment is taken to the route's end; one that goes from one customer to another needs "
            "collect.to in the instance"
        )
        raise InputError(
            f"{place}steps.{route['steps'].index(jobs[at])}: job {_name(jobs[at])} is a pickup, and {cause}"
        )
    return [(job, name) for at, (job, name) in enumerate(zip(jobs, names, strict=True)) if at not in at_depot]


def _with_receivers(kinds: list[str], names: list[str], receivers: Mapping[str, str]) -> list[str]:
    """Both steps of a shipment may have one id. Its delivery is then at the receiver's."""
    last = {name: at for at, name in enumerate(names) if kinds[at] == "delivery"}
    picked = {name: at for at, name in enumerate(names) if kinds[at] == "pickup" and name in receivers}
    renamed = {last[n]: receivers[n] for n, at in picked.items() if last.get(n, -1) > at > last.get(receivers[n], -1)}
    return [renamed.get(at, name) for at, name in enumerate(names)]


def _at_depot(jobs: list[Step], kind: str, ends: list[Step]) -> int:
    """How many of the first jobs are of this kind, and at the route's start or end."""

    def is_there(job: Step) -> bool:
        key = "location_index" if "location_index" in job else "location"
        return any(end["type"] in ("start", "end") and key in job and job[key] == end.get(key) for end in ends)

    return len(list(takewhile(lambda job: job["type"] == kind and is_there(job), jobs)))


def stops_of(customers: list[str], collecting: set[str], receivers: Mapping[str, str]) -> tuple[str, ...]:
    """A customer's delivery, its pickup and each transfer that it receives may be steps in a row. They are one stop."""
    further = Counter([*collecting, *receivers.values()])
    runs = ((customer, len(list(run))) for customer, run in groupby(customers))
    return tuple(customer for customer, count in runs for _ in range(1 if count <= 1 + further[customer] else count))


def ensure_collections(
    data: dict[str, Any], jobs: list[list[Step]], stops: list[list[str]], collecting: set[str]
) -> None:
    """What VROOM picks up must be a collection here too, or the routes are those of another day."""
    faults = []
    for number, (route, own, customers) in enumerate(zip(data["routes"], jobs, stops, strict=True)):
        collects = {id(job): customer in collecting for job, customer in zip(own, customers, strict=True)}
        faults += _stray_pickups(route, collects, f"routes.{number}.")
    summary = data.get("summary")
    picks_up = isinstance(summary, dict) and any(_amounts(summary, "pickup", "summary."))
    if picks_up and not (faults or collecting or any(map(_has_shipments, data["routes"]))):
        faults.append("summary.pickup: some job picks goods up, but no customer has anything to collect")
    if faults:
        raise InputError(*faults)


def depots_of(
    route: dict[str, Any], jobs: list[Step], stops: list[str], instance: Instance
) -> tuple[int | None, int | None]:
    """The positions of the depots where a route with these stops starts and ends; None where it does not show."""
    depots, steps = instance.all_depots, route["steps"]
    if len(depots) == 1:
        return None, None
    # VROOM's matrix may list the places in any order. It is taken for the instance's if the jobs agree with that.
    rows = {customer.id: row for row, customer in enumerate(instance.customers, len(depots))}
    indices = [job.get("location_index") for job in jobs]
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


def _stray_pickups(route: dict[str, Any], collects: dict[int, bool], place: str) -> list[str]:
    """Only a shipment's pickup has a type of its own. That of a job shows in the load after the step.

    `collects` says, by the identity of each step at a customer's, whether that customer has a collection.
    """
    faults, aboard = [], list[float]()
    for at, step in enumerate(route["steps"]):
        load = _amounts(step, "load", f"{place}steps.{at}.")
        rises = any(after > before for before, after in zip(aboard, load, strict=False))
        if (step["type"] == "pickup" or rises) and not collects.get(id(step), True):
            sign = f" (the load rises from {aboard} to {load})" if rises else ""
            faults.append(
                f"{place}steps.{at}: job {_name(step)} is a pickup{sign}, but its customer has nothing to collect"
            )
        aboard = load or aboard
    if faults or any(collects.values()):
        return faults
    # A job that delivers at least as much as it picks up shows only in the totals, which count shipments too.
    nobody = "but none of its customers has anything to collect"
    if any(total := _amounts(route, "pickup", place)) and not _has_shipments(route):
        return [f"{place}pickup: the route picks up {total}, {nobody}"]
    if any(aboard):
        return [f"{place}steps: the route ends with a load of {aboard}, which it has picked up, {nobody}"]
    return []


def _has_shipments(route: dict[str, Any]) -> bool:
    return any(step["type"] == "pickup" for step in route["steps"])


def _name(step: Step) -> str:
    return f"{step.get('description') or step.get('id', step.get('job'))!r:.60}"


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
