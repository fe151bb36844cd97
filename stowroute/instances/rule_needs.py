"""What each rule needs: the right cargo, and its data. A rule is never ignored for want of either."""

from collections.abc import Iterator
from math import inf

from stowroute.instances.collecting import collection_faults
from stowroute.instances.day import Day
from stowroute.instances.fleet import VehicleType
from stowroute.instances.records import TOLERANCE, figure

EVERY_LORRY = ("wheelbase", "max_front_axle", "max_rear_axle")
RIGID = ("front_axle_to_hold",)
SEMI_TRAILER = ("kingpin_to_rear_axle", "kingpin_to_trailer_axle", "kingpin_to_hold", "max_trailer_axle")
LEVERS = ("length", "wheelbase", *RIGID, *SEMI_TRAILER[:3])
LONGEST_LEVER = 50  # times the distance between two supports


def unmet_needs(instance: Day) -> Iterator[str]:
    yield from collection_faults(instance)
    yield from _too_tall(instance)
    if misplaced := list(_wrong_cargo(instance)):
        yield from misplaced
        return
    rules = instance.rules
    for row, kind in enumerate(instance.box_types if rules.stacking.startswith("bearing") else ()):
        if kind.bearing is None:
            yield f"box_types.{row}.bearing (id {kind.id!r}): is missing; rules.stacking {rules.stacking!r} needs it"
    for row, vehicle in enumerate(instance.vehicle_types):
        faults = list(_axle_faults(vehicle)) if rules.axles else []
        if rules.side_share is not None and vehicle.max_weight is None:
            faults.append(("max_weight", "is missing; rules.side_share needs it"))
        yield from (f"vehicle_types.{row}.{name} (id {vehicle.id!r}): {cause}" for name, cause in faults)


def _wrong_cargo(instance: Day) -> Iterator[str]:
    rules, cargo = instance.rules, instance.cargo
    if cargo == "boxes" and instance.unloading == "adapted":
        yield "rules.unloading: 'adapted' is a rule for pallets; boxes take 'straight', 'manual' or 'none'"
    for_boxes = {
        "unloading": rules.unloading == "manual",
        "stability": rules.stability in ("every_level", "top_only"),
        "stacking": rules.stacking.startswith("bearing"),
        "reach": rules.reach is not None,
        "pattern": rules.pattern != "free",
    }
    # Beside pallets, boxes keep the rules on what rests on what, but none on a hold that is theirs alone.
    kept = ("stability", "stacking", "lift") if instance.box_types else ()
    cause = "a day of boxes alone, and this one has pallet_types" if kept else "boxes, and box_types is missing"
    for name in (name for name, on in for_boxes.items() if on and cargo != "boxes" and name not in kept):
        yield f"rules.{name}: {getattr(rules, name)!r} is a rule for {cause}"
    for name in ("lift", "loading_reach") if cargo != "boxes" else ():
        if getattr(rules, name) is not None and name not in kept:
            yield f"rules.{name}: is a rule for {cause}"
    placed = {"rules.axles": rules.axles, "rules.side_share": rules.side_share}
    for name, on in (placed | {"costs.side_offset": instance.costs.side_offset}).items():
        if on and cargo == "weight":
            yield f"{name}: needs to know where the goods stand, and pallet_types or box_types is missing"


def _too_tall(instance: Day) -> Iterator[str]:
    """A pallet that is too tall for only some vehicles goes in the others."""
    tallest = max((vehicle.height or inf for vehicle in instance.vehicle_types), default=inf)
    for row, kind in enumerate(instance.pallet_types):
        if kind.height and kind.height > tallest + TOLERANCE:
            cause = (
                f"is {figure(kind.height)}, over the tallest vehicle's {figure(tallest)}; are they in the same unit?"
            )
            yield f"pallet_types.{row}.height: {cause}"


def _axle_faults(vehicle: VehicleType) -> Iterator[tuple[str, str]]:
    semi = vehicle.is_semi_trailer
    for name in (*EVERY_LORRY, *(SEMI_TRAILER if semi else RIGID)):
        if getattr(vehicle, name) is None:
            yield name, f"is missing; rules.axles needs it{' for a semi-trailer' * semi}"
    if semi and vehicle.front_axle_to_hold is not None:
        yield "front_axle_to_hold", "is for a rigid lorry, but the vehicle has a semi-trailer's fields too"
    lengths = {name: abs(getattr(vehicle, name) or 0) for name in LEVERS}
    longest = max(lengths, key=lengths.__getitem__)
    for name in ("wheelbase", "kingpin_to_trailer_axle"):
        if 0 < lengths[name] * LONGEST_LEVER < lengths[longest]:
            yield name, f"is under 1/{LONGEST_LEVER} of {longest}, {lengths[longest]:g}; are they in the same unit?"
    for axle in ("front", "rear", "trailer"):
        empty, most = getattr(vehicle, f"empty_{axle}_axle"), getattr(vehicle, f"max_{axle}_axle")
        if most is not None and empty > most:
            yield f"empty_{axle}_axle", f"is {figure(empty)}, over max_{axle}_axle of {figure(most)}"
