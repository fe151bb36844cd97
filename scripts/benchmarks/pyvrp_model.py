"""A day as PyVRP's problem, posed as PyVRP's own reader poses its benchmarks, and its solution as duties."""

import math
from collections.abc import Iterator

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import stowroute
from benchmarks.foreign import Duty, Trip, hours_of, may_serve, shipments_of, weight_of
from stowroute.instances.instance import VehicleType
from stowroute.instances.travel import matrices
from stowroute.planning.options import Options

SCALE = 1000  # PyVRP takes whole numbers
PRICE_STEPS = 10_000  # the finest price that is kept, in parts of 1
WHOLE_FLOOR = 10**6
# A closed leg is this many times the longest. With its own reader's 2**44, PyVRP 0.14 can hang on a day with bans.
CLOSED = 100
NO_LIMIT = np.iinfo(np.int64).max


def beyond_the_peer(instance: stowroute.Instance) -> Iterator[str]:
    """The fields in use that this model leaves out."""
    for records, names in (
        ([instance], ("traffic", "has_soft_windows")),
        ([instance.costs], ("fewest_vehicles", "weight_gap")),
        (instance.vehicle_types, ("breaks", "rest", "max_stops", "max_driving", "reload_time", "overtime_cost")),
        (instance.customers, ("windows", "priority", "volume")),
    ):
        yield from (name for name in names if any(getattr(record, name) for record in records))
    if not all(vehicle.returns for vehicle in instance.vehicle_types):
        yield "returns"
    if any(c.collect and (instance.cargo != "weight" or c.collect.volume) for c in instance.customers):
        yield "collections of more than a weight"


class Model:
    """Times and loads are rounded to the safe side, so that what PyVRP finds feasible is so; distances to the nearest.

    `floor_shares` is a second load: the part of a vehicle's floor that each customer takes, up to `quota` in all.
    """

    def __init__(self, instance: stowroute.Instance, floor_shares: np.ndarray | None = None, quota: float = 1) -> None:
        self.instance, self.floor_shares, self.quota = instance, floor_shares, quota
        self.shipments = shipments_of(instance)
        ends = {row for shipment in self.shipments for row in shipment[:2]}
        self.clients = [row for row in range(len(instance.all_depots), len(instance.places)) if row not in ends]
        self.scale = 10 if instance.rounding == "dimacs" else SCALE  # whole tenths are exact under DIMACS rounding
        # PyVRP's penalties are bounded, so prices are the smallest whole numbers in the right proportions.
        rates = [rate for vehicle in instance.vehicle_types for rate in (vehicle.distance_cost, vehicle.time_cost)]
        self.price_unit = (math.gcd(*(round(rate * PRICE_STEPS) for rate in rates)) or PRICE_STEPS) / PRICE_STEPS

    def solve(self, options: Options) -> tuple[list[Duty], float]:
        """The duties, none if PyVRP finds no feasible plan; and its iterations a second."""
        stop = MaxRuntime(options.seconds)
        result = pyvrp.solve(self.data(), stop, seed=options.seed, collect_stats=False, display=False)
        routes = result.best.routes() if result.is_feasible() else []
        return [self._duty(route) for route in routes], result.num_iterations / result.runtime

    def data(self) -> pyvrp.ProblemData:
        instance = self.instance
        distance, time, factor = matrices(instance)
        profiles = {self._profile(vehicle): None for vehicle in instance.vehicle_types}
        distances, durations = [], []
        for banned, speed in profiles:
            distances.append(_closed(np.rint(distance * self.scale), banned, self._legs_against_backhauls()))
            durations.append(_closed(np.ceil(time * factor / speed * self.scale - 1e-6), banned))
        return pyvrp.ProblemData(
            locations=[pyvrp.Location(place.x or 0, place.y or 0) for place in instance.places],
            clients=[self._client(row - len(instance.all_depots)) for row in self.clients],
            depots=[pyvrp.Depot(row) for row in range(len(instance.all_depots))],
            vehicle_types=[self._vehicle(v, list(profiles).index(self._profile(v))) for v in self._fleet],
            distance_matrices=distances,
            duration_matrices=durations,
            shipments=[self._shipment(*shipment) for shipment in self.shipments],
        )

    def _legs_against_backhauls(self) -> np.ndarray | None:
        """Where collections come last, PyVRP closes the legs from a backhaul to a linehaul, and from a depot to one."""
        instance, depots = self.instance, len(self.instance.all_depots)
        if instance.rules.collections != "last":
            return None
        delivers = np.array([False] * depots + [weight_of(customer) > 0 for customer in instance.customers])
        collects = np.array([False] * depots + [_collected(customer) > 0 for customer in instance.customers])
        closed = np.outer(collects, delivers)
        closed[:depots] = collects & ~delivers
        return closed

    @property
    def _fleet(self) -> list[VehicleType]:
        return [vehicle for vehicle in self.instance.vehicle_types if vehicle.count != 0]

    def _profile(self, vehicle: VehicleType) -> tuple[tuple[int, ...], float]:
        """Types with the same bans and speed share their matrices."""
        rows = enumerate(self.instance.customers, len(self.instance.all_depots))
        return tuple(row for row, c in rows if not may_serve(self.instance, vehicle, c)), vehicle.speed_factor

    def _client(self, number: int) -> pyvrp.Client:
        customer = self.instance.customers[number]
        opens, closes = customer.window or (0, None)
        floor = [] if self.floor_shares is None else [math.ceil(self.floor_shares[number] * WHOLE_FLOOR - 1e-6)]
        return pyvrp.Client(
            len(self.instance.all_depots) + number,
            [self._up(weight_of(customer)), *floor],
            [self._up(_collected(customer)), *[0] * len(floor)],
            service_duration=self._up(customer.service),
            tw_early=self._up(opens),
            tw_late=self._down(closes),
            release_time=self._up(customer.release or 0),
            prize=self._price((customer.skip_cost or 0) * self.scale),
            required=customer.skip_cost is None,
        )

    def _shipment(self, pickup: int, delivery: int, weight: float) -> pyvrp.Shipment:
        times = {}
        for name, row in (("pickup", pickup), ("delivery", delivery)):
            end = self.instance.places[row]
            opens, closes = end.window or (0, None)
            times |= {f"{name}_tw_early": self._up(opens), f"{name}_tw_late": self._down(closes)}
            times[f"{name}_service_duration"] = self._up(end.service)
        return pyvrp.Shipment(pickup, delivery, amount=[self._up(weight)], **times)

    def _vehicle(self, vehicle: VehicleType, profile: int) -> pyvrp.VehicleType:
        instance, (opens, closes) = self.instance, hours_of(self.instance, vehicle)
        floor = [] if self.floor_shares is None else [math.floor(self.quota * WHOLE_FLOOR)]
        enough = len(instance.customers) // 4 + 1 if floor else len(instance.customers)
        return pyvrp.VehicleType(
            vehicle.count or enough,
            [self._down(vehicle.max_weight), *floor],
            start_depot=instance.start_of(vehicle),
            end_depot=instance.end_of(vehicle),
            fixed_cost=self._price(vehicle.fixed_cost * self.scale),
            unit_distance_cost=self._price(vehicle.distance_cost),
            unit_duration_cost=self._price(vehicle.time_cost),
            tw_early=self._up(opens),
            tw_late=self._down(closes),
            shift_duration=self._down(vehicle.max_duration),
            max_distance=self._down(vehicle.max_distance),
            reload_depots=[instance.start_of(vehicle)] * (vehicle.max_trips > 1),
            max_reloads=vehicle.max_trips - 1,
            profile=profile,
        )

    def _duty(self, route: pyvrp.Route) -> Duty:
        trips = []
        for visit in route:
            if visit.is_depot():
                trips.append(Trip(visit.end_time / self.scale))
            else:
                row = self.clients[visit.idx] if visit.is_client() else self.shipments[visit.idx][visit.is_delivery()]
                trips[-1].stops.append(row)
                trips[-1].starts.append(visit.start_time / self.scale)
        return Duty(self._fleet[route.vehicle_type()], [trip for trip in trips if trip.stops])

    def _up(self, value: float) -> int:
        return math.ceil(value * self.scale - 1e-6)

    def _down(self, limit: float | None) -> int:
        return NO_LIMIT if limit is None or math.isinf(limit) else math.floor(limit * self.scale + 1e-6)

    def _price(self, price: float) -> int:
        return round(price / self.price_unit)


def _collected(customer: stowroute.Customer) -> float:
    return (customer.collect and customer.collect.weight) or 0


def _closed(matrix: np.ndarray, banned: tuple[int, ...], legs: np.ndarray | None = None) -> np.ndarray:
    """PyVRP bans a customer by making the legs to and from it vast."""
    closed = CLOSED * matrix[np.isfinite(matrix)].max()
    matrix[list(banned), :] = matrix[:, list(banned)] = closed
    if legs is not None:
        matrix[legs] = closed
    np.fill_diagonal(matrix, 0)
    return np.minimum(matrix, closed).astype(np.int64)
