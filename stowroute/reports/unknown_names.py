"""Refusing to report on a plan that names what its instance lacks."""

from stowroute.errors import InputError
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Box, Pallet, Plan, Route


def refuse_unknown_names(instance: Instance, plan: Plan) -> None:
    names = _Names(instance)
    for number, route in enumerate(plan.routes):
        if fault := names.unknown_in(route):
            raise InputError(f"routes.{number}: {fault}; is this the plan of another day?")


class _Names:
    def __init__(self, instance: Instance) -> None:
        self.vehicles = {vehicle.id for vehicle in instance.vehicle_types}
        self.customers = {customer.id: customer for customer in instance.customers}
        self.pallet_types = {kind.product for kind in instance.pallet_types}
        self.box_types = {kind.id for kind in instance.box_types}

    def unknown_in(self, route: Route) -> str | None:
        stops, pallets = {stop.customer for stop in route.stops}, route.pallets or ()
        picks, boxes = [pick for pallet in pallets for pick in pallet.goods], [*(route.boxes or ())]
        boxes += [carton for pallet in pallets for carton in pallet.boxes or ()]
        collected = [piece for stop in route.stops for piece in stop.collected or ()]
        products = {piece.product for piece in (*pallets, *collected) if isinstance(piece, Pallet)}
        box_types = {piece.type for piece in (*boxes, *collected) if isinstance(piece, Box)}
        for names, known, cause in (
            ({route.vehicle_type}, self.vehicles, "the instance has no vehicle type"),
            (stops, self.customers, "the instance has no customer"),
            (products, self.pallet_types, "the instance has no product"),
            (box_types, self.box_types, "the instance has no box type"),
            ({p.customer for p in picks} | {b.customer for b in boxes}, stops, "it has goods, but no stop, for"),
            (
                {m.pallet for stop in route.stops for m in stop.unload or ()},
                {p.id for p in (*pallets, *collected) if isinstance(p, Pallet)},
                "it has no pallet",
            ),
        ):
            if unknown := [name for name in names if name not in known]:
                return f"{cause} {unknown[0]!r:.60}"
        for pick in picks:
            if pick.line >= len(self.customers[pick.customer].goods):
                return f"customer {pick.customer!r:.60} has no goods line {pick.line}"
        return None if stops else "it has no stops"
