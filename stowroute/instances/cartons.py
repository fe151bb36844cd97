"""Faults in lines of cartons, and in the pallet types that they are built on."""

from collections.abc import Iterator

from stowroute.instances.day import Day
from stowroute.instances.faults import suggestion
from stowroute.instances.records import TOLERANCE, figure


def carton_faults(instance: Day) -> Iterator[str]:
    box_types, built = {kind.id for kind in instance.box_types}, instance.built_products
    for row, kind in enumerate(instance.pallet_types):
        place, label = f"pallet_types.{row}", f"(product {kind.product!r})"
        if kind.max_height is None and kind.product in built:
            yield f"{place}.max_height {label}: is missing; goods lines with a type need it"
        elif kind.max_height is None and kind.overhang:
            yield f"{place}.max_height {label}: is missing; overhang needs it"
        elif kind.max_height and kind.height and kind.max_height > kind.height + TOLERANCE:
            cause = (
                f"is {figure(kind.max_height)}, over the height of {figure(kind.height)} of the pallet with its goods"
            )
            yield f"{place}.max_height {label}: {cause}"
        if 2 * kind.overhang >= min(kind.length, kind.width):
            yield f"{place}.overhang {label}: is {figure(kind.overhang)}, half the deck or more; is its unit right?"
    for row, customer in enumerate(instance.customers):
        for number, line in enumerate(customer.goods):
            if line.type and line.type not in box_types:
                cause = f"unknown box type {line.type!r}"
                cause += suggestion(line.type, box_types) or "; box_types does not list it"
            elif line.product in built and not (line.type or line.ready):
                cause = f"is missing; other lines of {line.product!r} have one, so all need one unless they are ready"
            else:
                continue
            yield f"customers.{row}.goods.{number}.type (id {customer.id!r}): {cause}"
