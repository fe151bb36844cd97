"""A route's load as the views draw it: its pieces, and the steps that load them, take them off and collect others."""

from typing import Any

from stowroute.instances.plan import Pallet
from stowroute.instances.records import TOLERANCE
from stowroute.reports import details, floor_views, unloading
from stowroute.reports.blocks import Block
from stowroute.reports.box_steps import Step
from stowroute.reports.goods import Item
from stowroute.reports.tours import Tour
from stowroute.reports.web import cartons
from stowroute.reports.web.overview import Json
from stowroute.reports.wording import counted

MOST_NAMED = 4  # order lines in a step's words. The stop's entry in the list has all


def load_of(tour: Tour) -> Json | None:
    """`ready` is the step at which the vehicle leaves. Only the steps after it have a `stop`."""
    cargo, vehicle = tour.day.instance.cargo, tour.vehicle
    if cargo == "weight":
        return None
    load = _Pallets(tour) if cargo == "pallets" else _Boxes(tour)
    steps = [*load.loading, _step(f"Loaded, and ready to leave.{_axles(tour, None)}", "in", [])]
    for at, customer in enumerate(tour.customers):
        own = load.at_stop(at)
        off = [text for pickup in tour.transfers_to(at) for text in unloading.unplaced_off(tour, pickup)]
        own[:0] = [_step(f"hand over the goods {text}.", "out", []) for text in off]
        loose = unloading.loose_aboard(tour, tour.pickups[at]) if at in tour.pickups else []
        own += [_step(f"collect {text}.", "collect", []) for text in loose]
        own = own or [_step("nothing comes off.", "out", [])]
        own[-1]["text"] += _axles(tour, at)
        where = f"Stop {at + 1}, {details.name_of(customer)}" + ", handed over and not delivered" * tour.is_left_at(at)
        steps += [s | {"stop": at, "text": f"{where}: {s['text']}"} for s in own]
    is_empty = all(pickup.off is not None for pickup in tour.pickups.values())
    steps.append(_step(f"After the last stop: {'empty' if is_empty else 'what was collected'}.", "in", []))
    return {
        "cargo": cargo,
        "hold": (vehicle.length, vehicle.width, vehicle.height),
        "partitions": [(start, vehicle.handling_area, vehicle.bulkhead) for start in tour.side_doors.values()],
        "pieces": load.pieces,
        "steps": steps,
        "ready": len(load.loading),
        "key": f"{load.key} Left and right are as seen from the rear door.",
    }


def _step(text: str, action: str, pieces: list[int], **more: Any) -> Json:
    """`action` is what happens to the pieces: in, slide (to a `lane`), out, back, or collect (by a `lane`)."""
    return {"text": text, "action": action, "pieces": pieces, **more}


def _axles(tour: Tour, at: int | None) -> str:
    loads = (tour.route if at is None else tour.route.stops[at]).axle_loads
    parts = [f"{axle} {tour.day.amount(load, 'weight')}" for axle, load in loads or () if load is not None]
    return f" Axles: {', '.join(parts)}." if parts else ""


def _listed(lead: str, items: list[Item]) -> str:
    lines = [f"{item.number:,} \u00d7 {item.named}" for item in items if item.named]
    more = f"; and {counted(len(lines) - MOST_NAMED, 'more line')}" * (len(lines) > MOST_NAMED)
    return f"{lead} {'; '.join(lines[:MOST_NAMED])}{more}" if lines else ""


class _Pallets:
    def __init__(self, tour: Tour) -> None:
        self.tour, self.index = tour, {pallet.id: at for at, pallet in enumerate(tour.pallets)}
        self.pieces = [self._piece(pallet, tour.stops_of(pallet)) for pallet in tour.pallets]
        for piece, pallet in zip(self.pieces, tour.pallets, strict=True):
            piece |= {"built": cartons.built(tour, pallet)} if pallet.boxes else {}
        self.loose = loose = _Boxes(tour, first=len(self.pieces))
        self.pieces += [own | {"at": own["at"][:2], "size": own["size"][:2], "name": "box"} for own in loose.pieces]
        steps = iter(loose.loading)
        self.loading = [
            _step(self._going_in(own), "in", [self.index[own.id]]) if isinstance(own, Pallet) else next(steps)
            for own in tour.floor_order
        ]
        self.key = (
            "From above: each pallet has its number and its stops."
            + " What is collected has a dashed outline." * tour.collects_pieces
        )
        self.key += " Click or tap a pallet of cartons to open it." * any(pallet.boxes for pallet in tour.pallets)
        self.key += f" {floor_views.STACKS}" * any(p.level for p in (*tour.pallets, *tour.collected_pallets))

    @staticmethod
    def _piece(pallet: Pallet, stops: list[int]) -> Json:
        piece = {"at": (pallet.x, pallet.y), "size": (pallet.length, pallet.width), "stops": stops}
        return piece | {"id": pallet.id, "kind": pallet.product} | ({"level": pallet.level} if pallet.level else {})

    def _way_ends(self, pallet: Pallet) -> float | None:
        """Beyond its handling area, or at the rear door."""
        tour = self.tour
        end = tour.side_doors.get(tour.compartment_of(pallet))
        return tour.vehicle.length if end is None else end + tour.vehicle.handling_area

    def _going_in(self, pallet: Pallet) -> str:
        tour = self.tour
        stops = [str(stop + 1) for stop in tour.stops_of(pallet)]
        place = ", ".join([unloading.place_in_words(tour.day, pallet.x, pallet.y), *unloading.stacked(tour, pallet)])
        text = f"#{pallet.id} {pallet.product}, for stop{'s' * (len(stops) > 1)} {', '.join(stops)}: {place}"
        return f"{text}{_listed('. From the bottom:', tour.items_on(pallet))}."

    def at_stop(self, at: int) -> list[Json]:
        tour, steps, moves = self.tour, [], unloading.moves_at(self.tour, at)
        for pallet, move in moves:
            own, (door,) = [self.index[pallet.id]], tour.side_door_of(pallet) or ["rear door"]
            if way := unloading.slide(tour.day, pallet, move):
                steps.append(_step(f"slide #{pallet.id} {way}.", "slide", own, lane=move.lane))
            goods = _listed(", with", unloading.items_off(tour, at, pallet))
            text = f"#{pallet.id} {pallet.product} comes out by the {door}{goods}."
            steps.append(_step(text, "out", own, lane=move.lane, end=self._way_ends(pallet)))
        steps += self.loose.coming_off(at)
        if kept := [pallet.id for pallet, _ in moves[::-1] if at < max(tour.stops_of(pallet), default=0)]:
            text = f"put back {', '.join(f'#{number}' for number in kept)}, for later stops."
            steps.append(_step(text, "back", [self.index[number] for number in kept]))
        for pallet in tour.pickups[at].pallets if at in tour.pickups else ():
            off, lane = tour.pickups[at].off, pallet.y if pallet.lane is None else pallet.lane
            goal = "" if off is None else f", for {unloading.stop_in_words(tour, off)}"
            text, self.index[pallet.id] = f"collect {unloading.pallet_aboard(tour, pallet)}{goal}.", len(self.pieces)
            steps.append(_step(text, "collect", [len(self.pieces)], lane=lane, end=self._way_ends(pallet)))
            self.pieces.append(self._piece(pallet, [at if off is None else off]) | {"collected": 1})
        return steps


class _Boxes:
    def __init__(self, tour: Tour, first: int = 0) -> None:
        """Its pieces are numbered from `first`."""
        self.tour, self.pieces, self.loading = tour, list[Json](), list[Json]()
        self.of_stop, self.from_stop = ([list[int]() for _ in tour.customers] for _ in range(2))
        for step in tour.steps:
            own = [first + len(self.pieces) + at for at in range(len(step.blocks))]
            self.pieces += [self._piece(block, step.item.stop) for block in step.blocks]
            self.loading.append(_step(self._going_in(step), "in", own))
            self.of_stop[step.item.stop] += own
        self.key = "Drag to turn it. Numbers are stops, and the heavy frame is the door."
        self.key += " A fragile box has a cross on top." * any("fragile" in piece for piece in self.pieces)
        self.key += " What is collected is striped." * tour.collects_pieces

    def _piece(self, block: Block, stop: int) -> Json:
        piece = {"at": block[:3], "size": block[3:6], "stops": [stop], "kind": block.box.type}
        piece |= {"grid": block.grid} if block.number > 1 else {}
        return piece | ({"fragile": 1} if self.tour.day.box_types[block.box.type].fragile else {})

    def _going_in(self, step: Step) -> str:
        day, item, first = self.tour.day, step.item, step.blocks[0]
        what = f"{item.number:,} \u00d7 {item.named}, {step.pose}{', fragile' * day.box_types[item.kind].fragile}"
        height = f"{day.amount(first.z, 'length')} up" if first.z > TOLERANCE else "on the floor"
        place = f"{'the first ' * (item.number > 1)}{unloading.place_in_words(day, first.x, first.y)}, {height}"
        return f"{what}, for stop {item.stop + 1}: {place}."

    def coming_off(self, at: int) -> list[Json]:
        if not (items := [item for item in reversed(self.tour.boxed_items) if item.stop == at]):
            return []
        text = f"{counted(sum(item.number for item in items), 'box')} off{_listed(':', items)}."
        return [_step(text, "out", self.of_stop[at])]

    def at_stop(self, at: int) -> list[Json]:
        tour, steps = self.tour, []
        for sent in (sent for sent in reversed(tour.transfers_to(at)) if sent.boxes):
            lead = f"{counted(len(sent.boxes), 'box')} off, from {unloading.stop_in_words(tour, sent.stop)}"
            steps.append(_step(f"{lead}{_listed(':', sent.boxed_items)}.", "out", self.from_stop[sent.stop]))
        steps += self.coming_off(at)
        for block in tour.pickups[at].blocks if at in tour.pickups else ():
            off = tour.pickups[at].off
            goal = "" if off is None else f", for {unloading.stop_in_words(tour, off)}"
            text = f"collect {unloading.block_aboard(tour, tour.pickups[at], block)}{goal}."
            steps.append(_step(text, "collect", [len(self.pieces)]))
            self.from_stop[at].append(len(self.pieces))
            self.pieces.append(self._piece(block, off or at) | {"collected": 1} | ({"transferred": 1} if off else {}))
        return steps
