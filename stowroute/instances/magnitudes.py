"""Sizes, weights and densities that are absurd in the day's stated units, as when millimetres are typed for cm."""

from collections.abc import Iterator

from stowroute.instances.day import Day
from stowroute.instances.doubts import Doubt
from stowroute.instances.measures import usual_unit

# The least and the most that is believed, in metres, kilograms, cubic metres and seconds.
HOLD = {"length": (0.3, 22), "width": (0.2, 4), "height": (0.2, 5)}
PAYLOAD, ROOM = (10, 100_000), (0.03, 250)
PALLET_SIDE, PALLET_LOAD, PALLET_ROOM = (0.15, 6), (5, 10_000), (0.01, 20)
BOX_SIDE, BOX_WEIGHT = (0.04, 16), (0, 10_000)  # its longest side
PALLET_HEIGHT, TOP_LOAD = (0.05, 4), (0.05, 50_000)
LIFT_WEIGHT, LIFT_HEIGHT, REACH = (1, 2_000), (0.05, 5), (0.05, 5)
SERVICE = (0, 8 * 3600)
ARRIVAL, STOP = (20, 2 * 3600), (20, 4 * 3600)
PER_ITEM, PER_KILOGRAM = (0.1, 1800), (0.005, 30)  # up to 50 minutes for 100 kg
DENSITY = (1, 15_000)  # kg/m³: from air to more than lead

Finding = tuple[str | None, str | None]  # a customer, and what is absurd if anything is


def absurd_amounts(day: Day) -> Iterator[Doubt]:
    """One wrong unit spoils every row, so each table gets one doubt, with its first case."""
    scale = _Scale(day)
    for things, findings in (
        ("figures of vehicles", _vehicles(day, scale)),
        ("figures of pallets", _pallets(day, scale)),
        ("box types", _boxes(day, scale)),
        ("figures of the rules", _rules(day, scale)),
        ("figures of service_time", _service_time(day, scale)),
        ("orders", _orders(day, scale)),
        ("stops", ((c.id, scale.odd("its service takes", c.service, "time", SERVICE)) for c in day.customers)),
    ):
        if found := [(customer, what) for customer, what in findings if what]:
            customer, what = found[0]
            others = f" (and {len(found) - 1:,} more {things} are as unlikely)" * (len(found) > 1)
            yield Doubt(kind="absurd_amount", customer=customer, message=f"{what}{others}; is the unit right?")


class _Scale:
    def __init__(self, day: Day) -> None:
        measures = ("length", "weight", "volume", "time")
        self.units = {measure: usual_unit(measure, getattr(day.units, measure)) for measure in measures}
        if day.cargo == "boxes":  # the room that they take comes from their sides
            side = self.units["length"]
            self.units["volume"] = side and side._replace(name=f"{side.name}³", size=side.size**3)

    def odd(self, what: str, value: float | None, measure: str, believed: tuple[float, float]) -> str | None:
        if not value or not (unit := self.units[measure]) or believed[0] <= value * unit.size <= believed[1]:
            return None
        in_metres = f" ({value * unit.size:,.4g} m)" if measure == "length" and unit.size != 1 else ""
        return f"{what} {value:,.7g} {unit.name}{in_metres}"

    def odd_density(self, what: str, weight: float | None, volume: float | None) -> str | None:
        mass, room = self.units["weight"], self.units["volume"]
        if not (weight and volume and mass and room):
            return None
        if DENSITY[0] * volume * room.size <= weight * mass.size <= DENSITY[1] * volume * room.size:
            return None
        return f"{what} {weight:,.7g} {mass.name} in {volume:,.7g} {room.name}"


def _vehicles(day: Day, scale: _Scale) -> Iterator[Finding]:
    for vehicle in day.vehicle_types:
        name = f"vehicle {vehicle.id!r} has a"
        for side, believed in HOLD.items():
            yield None, scale.odd(f"{name} {side} of", getattr(vehicle, side), "length", believed)
        for side in ("width", "height"):
            yield None, scale.odd(f"{name} door_{side} of", getattr(vehicle, f"door_{side}"), "length", HOLD[side])
        yield None, scale.odd(f"{name} max_weight of", vehicle.max_weight, "weight", PAYLOAD)
        yield None, scale.odd(f"{name} max_volume of", vehicle.max_volume, "volume", ROOM)


def _pallets(day: Day, scale: _Scale) -> Iterator[Finding]:
    for kind in day.pallet_types:
        name = f"the pallet for {kind.product!r} has a"
        for side in ("length", "width"):
            yield None, scale.odd(f"{name} {side} of", getattr(kind, side), "length", PALLET_SIDE)
        yield None, scale.odd(f"{name} height of", kind.height, "length", PALLET_HEIGHT)
        yield None, scale.odd(f"{name} max_height of", kind.max_height, "length", PALLET_HEIGHT)
        yield None, scale.odd(f"{name} max_weight of", kind.max_weight, "weight", PALLET_LOAD)
        yield None, scale.odd(f"{name} max_volume of", kind.max_volume, "volume", PALLET_ROOM)


def _boxes(day: Day, scale: _Scale) -> Iterator[Finding]:
    for kind in day.box_types:
        name, longest = f"box type {kind.id!r}", max(kind.length, kind.width, kind.height)
        size = scale.odd(f"{name} has a longest side of", longest, "length", BOX_SIDE)
        weight = scale.odd(f"{name} weighs", kind.weight, "weight", BOX_WEIGHT)
        density = scale.odd_density(f"{name} has", kind.weight, day.volume_of(kind)) if scale.units["length"] else None
        top_load = scale.odd(f"{name} has a max_top_load of", kind.max_top_load, "weight", TOP_LOAD)
        yield None, size or weight or density or top_load


def _rules(day: Day, scale: _Scale) -> Iterator[Finding]:
    if lift := day.rules.lift:
        yield None, scale.odd("rules.lift has a weight of", lift.weight, "weight", LIFT_WEIGHT)
        yield None, scale.odd("rules.lift has a height of", lift.height, "length", LIFT_HEIGHT)
    yield None, scale.odd("rules.loading_reach is", day.rules.loading_reach, "length", REACH)


def _service_time(day: Day, scale: _Scale) -> Iterator[Finding]:
    if not (rates := day.service_time):
        return
    for name, believed in (("site", ARRIVAL), ("stop", STOP), ("item", PER_ITEM)):
        yield None, scale.odd(f"service_time.{name} is", getattr(rates, name), "time", believed)
    if mass := scale.units["weight"]:
        least, most = (seconds * mass.size for seconds in PER_KILOGRAM)
        yield None, scale.odd(f"service_time.weight, for each {mass.name}, is", rates.weight, "time", (least, most))


def _orders(day: Day, scale: _Scale) -> Iterator[Finding]:
    for customer in day.customers:
        yield customer.id, scale.odd_density("its order has", customer.weight, customer.volume)
        if collection := customer.collect:
            yield customer.id, scale.odd_density("its collection has", collection.weight, collection.volume)
        for line in (*customer.goods, *(collection.goods if collection else ())):
            if what := scale.odd_density("has", line.weight, line.volume):
                yield customer.id, f"its line of {line.details.get('sku', line.product)!r:.40} {what}"
