"""Faults in what customers hand over: the wrong cargo, unknown names, loose goods, and more than a vehicle may list."""

from collections.abc import Collection as Names
from collections.abc import Iterator

from stowroute.instances import limits
from stowroute.instances.cargo import Collection
from stowroute.instances.day import Day
from stowroute.instances.faults import suggestion

Fault = tuple[str, str]  # a path within `collect`, and the cause


def collection_faults(instance: Day) -> Iterator[str]:
    products = dict.fromkeys(kind.product for kind in instance.pallet_types)
    box_types = dict.fromkeys(kind.id for kind in instance.box_types)
    for row, customer in enumerate(instance.customers):
        if collection := customer.collect:
            if collection.boxes and products and box_types:
                cause = "a day of pallets collects no loose boxes; give them as a ready pallet, or as collect.weight"
                yield f"customers.{row}.collect.boxes (id {customer.id!r}): {cause}"
            for path, cause in (*_goods(collection, products), *_boxes(collection, box_types)):
                yield f"customers.{row}.collect.{path} (id {customer.id!r}): {cause}"


def _goods(collection: Collection, products: Names[str]) -> Iterator[Fault]:
    if collection.goods and not products:
        yield "goods", "are pallets, and pallet_types is missing; for what takes no floor, give collect.weight"
        return
    for number, line in enumerate(collection.goods):
        if line.product not in products:
            hint = suggestion(line.product, products) or "; pallet_types does not list it"
            yield f"goods.{number}.product", f"unknown product {line.product!r}{hint}"
        if line.type:
            yield f"goods.{number}.type", "is for deliveries: only built pallets are collected, and they have a weight"
        elif not line.ready:
            cause = "should be true: only built pallets are collected. For loose goods, give collect.weight and volume"
            yield f"goods.{number}.ready", cause
    if (count := sum(line.count for line in collection.goods)) > limits.MOST_PALLETS:
        yield "goods", limits.past(count, limits.MOST_PALLETS, "pallets for one vehicle")


def _boxes(collection: Collection, box_types: Names[str]) -> Iterator[Fault]:
    if collection.boxes and not box_types:
        yield "boxes", "are boxes, and box_types is missing; for what takes no floor, give collect.weight"
        return
    sets: dict[str, int] = {}
    for number, line in enumerate(collection.boxes):
        if line.type not in box_types:
            hint = suggestion(line.type, box_types) or "; box_types does not list it"
            yield f"boxes.{number}.type", f"unknown box type {line.type!r}{hint}"
        # One visit takes the whole collection, so a kit needs no more than to be made of whole sets.
        if line.kit is not None and sets.setdefault(line.kit, line.count) != line.count:
            yield f"boxes.{number}.count", f"is {line.count}, but another part of kit {line.kit!r} has {sets[line.kit]}"
    if (count := sum(line.count for line in collection.boxes)) > limits.MOST_BOXES:
        yield "boxes", limits.past(count, limits.MOST_BOXES, "boxes for one vehicle")
