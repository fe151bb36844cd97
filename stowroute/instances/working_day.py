"""Faults among the fields of the working day: depots, shifts, breaks, several windows, traffic and bare volumes."""

from collections.abc import Iterator, Sequence

from stowroute.instances.clock import to_the_second
from stowroute.instances.day import Day
from stowroute.instances.faults import suggestion
from stowroute.instances.fleet import VehicleType
from stowroute.instances.places import Customer
from stowroute.instances.records import TOLERANCE, figure

Faults = Iterator[tuple[str, str]]  # a path within one record, and the cause


def working_day_faults(instance: Day) -> Iterator[str]:
    if instance.depot and instance.depots:
        yield "depots: an instance has depot or depots, not both"
    depots = dict.fromkeys(depot.id for depot in (*instance.all_depots, *instance.depots))
    for row, vehicle in enumerate(instance.vehicle_types):
        for path, cause in (*_ends(vehicle, depots), *_hours(instance, vehicle)):
            yield f"vehicle_types.{row}.{path} (id {vehicle.id!r}): {cause}"
    for row, customer in enumerate(instance.customers):
        for path, cause in (*_stock(customer, depots), *_visit(instance, customer)):
            yield f"customers.{row}.{path} (id {customer.id!r}): {cause}"
    for row, cause in _overlaps(instance, [band.window for band in instance.traffic]):
        yield f"traffic.{row}.window: {cause}"


def _unknown(name: str, depots: dict[str, None]) -> str:
    return f"unknown depot {name!r}{suggestion(name, depots)}"


def _ends(vehicle: VehicleType, depots: dict[str, None]) -> Faults:
    for path, name in (("start", vehicle.start), ("end", vehicle.end)):
        if name is not None and name not in depots:
            yield path, _unknown(name, depots)
    if vehicle.end is not None and not vehicle.returns:
        yield "end", f"is {vehicle.end!r}, but returns is false, so the duty ends at the last stop"


def _hours(instance: Day, vehicle: VehicleType) -> Faults:
    if vehicle.overtime_cost and vehicle.overtime_after is None:
        yield "overtime_after", "is missing; overtime_cost needs it"
    durations = {f"breaks.{row}.duration": pause.duration for row, pause in enumerate(vehicle.breaks)}
    if rest := vehicle.rest:
        durations["rest.duration"] = rest.duration
        if rest.after_driving is None and rest.after_work is None:
            yield "rest", "needs after_driving or after_work, to say when the rest is due"
    if not (shift := vehicle.shift):
        return
    for path, duration in durations.items():
        if duration > shift[1] - shift[0] + TOLERANCE:
            yield path, f"is {figure(duration)}, longer than the shift, {_span(instance, shift)}"
    for row, pause in enumerate(vehicle.breaks):
        if pause.window and (pause.window[1] < shift[0] or pause.window[0] > shift[1]):
            cause = f"{_span(instance, pause.window)} lies outside the shift, {_span(instance, shift)}"
            yield f"breaks.{row}.window", cause


def _stock(customer: Customer, depots: dict[str, None]) -> Faults:
    if customer.depots == ():
        yield "depots", "is empty; leave it out to allow every depot"
    for at, name in enumerate(customer.depots or ()):
        if name not in depots:
            yield f"depots.{at}", _unknown(name, depots)


def _visit(instance: Day, customer: Customer) -> Faults:
    if customer.window and customer.windows:
        yield "windows", "a customer has window or windows, not both"
    for at, cause in _overlaps(instance, customer.windows or ()):
        yield f"windows.{at}", cause
    if customer.volume is not None and instance.cargo != "weight":
        types, lines = ("pallet_types", "goods lines") if instance.cargo == "pallets" else ("box_types", "boxes")
        yield "volume", f"with {types}, a customer's volume is that of its {lines}"


def _overlaps(instance: Day, windows: Sequence[tuple[float, float]]) -> Iterator[tuple[int, str]]:
    """Each window that starts before an earlier one has ended. Two may touch."""
    last_to_end = None
    for window, at in sorted((window, at) for at, window in enumerate(windows) if window):
        if last_to_end and window[0] < last_to_end[1]:
            yield at, f"{_span(instance, window)} overlaps {_span(instance, last_to_end)}"
        if not last_to_end or window[1] > last_to_end[1]:
            last_to_end = window


def _span(instance: Day, window: tuple[float, float]) -> str:
    return " to ".join(to_the_second(instance, time) for time in window)
