"""The load of a vehicle on the road. Nothing in it moves: it comes off as it stands, and collections find room."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import Any

from stowroute.cpsat_model.floor import Spot
from stowroute.instances.instance import Customer
from stowroute.instances.plan import Box, Move, Pallet, Pick, Route, Stop
from stowroute.instances.records import TOLERANCE
from stowroute.loaders.pallets.placement import _moves
from stowroute.problem.axles import axle_loads, masses_of
from stowroute.problem.doors import box_turns
from stowroute.validators import capacity, collecting
from stowroute.validators.check import CARGO_RULES
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation

STEPS = 10**7  # in a unit of length: so fine that rounding to them is within the tolerance
MOST_SPOTS = 40  # that the validator is asked about, for one piece

Piece = Pallet | Box


class StowedLoad:
    """That of a `trip` which has `passed` so many stops. The validator's rules say what works."""

    def __init__(self, trip: Trip, passed: int) -> None:
        self.trip, self.passed, self.instance, self.vehicle = trip, passed, trip.instance, trip.vehicle
        self.pallets = trip.route.pallets or ()
        self.delivered: list[Piece] = [*self.pallets, *(trip.route.boxes or ())]
        self.receivers = {customer.id: customer.receiver for customer in trip.customers}

    def for_stops(self, later: Sequence[Customer]) -> tuple[list[Stop], str | None]:
        """Stops without times for these customers, and a sentence if the load does not suit them in this order.

        One who is new to the route has as much of its collection placed as there is room for.
        """
        customers, old = [*self.trip.customers[: self.passed], *later], {s.customer: s for s in self.trip.route.stops}
        self.receivers |= {customer.id: customer.receiver for customer in later}
        stops = [Stop(customer=customer.id) for customer in customers]
        for at, was in ((at, old[c.id]) for at, c in enumerate(customers) if c.id in old):
            stops[at] = stops[at].model_copy(
                update={name: getattr(was, name) for name in ("weight", "unload", "collected")}
            )
        stops[self.passed :] = self._with_moves(stops)[self.passed :]
        trip = self._as_trip(customers, stops)
        fault = next(self._faults(trip, (collecting.collections_last, capacity.weight, capacity.volume)), None)
        is_blocked = next(self._faults(trip), None)
        cause = next((own.message for own in (fault, is_blocked) if own), None)
        for at, customer in ((at, c) for at, c in enumerate(customers) if c.id not in old and not is_blocked):
            for turns in self._pieces_of(customer, stops):
                if not (placed := self._with_piece(customers, stops, at, turns)):
                    cause = cause or f"no room was found for what is collected from customer {customer.id}"
                    break
                stops = placed
        return self._with_axle_loads(customers, stops)[self.passed :], cause

    def _as_trip(self, customers: Sequence[Customer], stops: Sequence[Stop]) -> Trip:
        route: Route = self.trip.route.model_copy(update={"stops": tuple(stops)})
        return replace(self.trip, route=route, customers=list(customers))

    def _faults(self, trip: Trip, rules: Sequence = ()) -> Iterator[Violation]:
        return (fault for rule in rules or CARGO_RULES[self.instance.cargo] for fault in rule(trip))

    def _with_axle_loads(self, customers: Sequence[Customer], stops: list[Stop]) -> list[Stop]:
        if not self.instance.rules.axles:
            return stops
        route, collected = self.trip.route, [stop.collected or () for stop in stops]
        loads = axle_loads(
            self.vehicle, masses_of(self.instance, customers, route.pallets, route.boxes, collected), len(stops)
        )
        return [stop.model_copy(update={"axle_loads": own}) for stop, own in zip(stops, loads[1:], strict=True)]

    # Coming off

    def _with_moves(self, stops: Sequence[Stop]) -> list[Stop]:
        """With the order and the lanes in which pallets come out, beside those that are then aboard."""
        if self.instance.cargo != "pallets":
            return list(stops)
        done, width = list(stops[: self.passed]), round((self.vehicle.width or 0) * STEPS)
        for at, stop in enumerate(stops[self.passed :], self.passed):
            aboard, moves = sorted(self._aboard(stops, at, before=True), key=_level), list[Move]()
            off: list[Piece] = [p for p in self.pallets if stop.customer in _customers_on(p)]
            off += [
                p for own in stops[:at] if self.receivers[own.customer] == stop.customer for p in own.collected or ()
            ]
            for compartment in dict.fromkeys(kind.compartment for kind in self.instance.pallet_types):
                own = [p for p in aboard if self.trip.pallet_types[p.product].compartment == compartment]
                due = [i for i, p in enumerate(own) if p in off]
                edges = [self._overhang(pallet) for pallet in own]
                lanes = _moves(list(map(_spot, own, edges)), due, set(range(len(own))), width, self.instance.unloading)
                moves += [Move(pallet=own[i].id, lane=lane / STEPS + edges[i]) for i, lane in lanes]
            done.append(stop.model_copy(update={"unload": tuple(moves)}))
        return done

    def _overhang(self, piece: Piece) -> float:
        is_kept = isinstance(piece, Pallet) and self.instance.box_types
        return self.trip.pallet_types[piece.product].overhang if is_kept else 0.0  # type: ignore[union-attr]

    def _aboard(self, stops: Sequence[Stop], at: int, before: bool) -> list:
        """On arriving at a stop; or else all that is aboard at any time after its delivery."""
        waiting = {stop.customer for stop in stops[at + (not before) :]}
        delivered = [p for p in self.delivered if waiting & _customers_on(p)]
        served = {stop.customer for stop in stops} - waiting
        givers = (stop for stop in stops[: at if before else None] if self.receivers[stop.customer] not in served)
        return [*delivered, *(piece for stop in givers for piece in stop.collected or ())]

    # Coming aboard

    def _pieces_of(self, customer: Customer, stops: Sequence[Stop]) -> list[list[Piece]]:
        """Each in its every turn, and as yet at no place. The largest come first."""
        pieces, pickup = list[list[Piece]](), customer.collect
        collected = (piece for stop in stops for piece in stop.collected or ())
        taken = [piece.id for piece in (*self.pallets, *collected) if isinstance(piece, Pallet)]
        for number, line in enumerate(pickup.goods if pickup else ()):
            for _ in range(line.count):
                goods = (Pick(customer=customer.id, line=number, count=1),)
                own: dict[str, Any] = {
                    "id": max(taken, default=0) + len(pieces) + 1,
                    "product": line.product,
                    "goods": goods,
                }
                kind = self.trip.pallet_types[line.product]
                turns = dict.fromkeys([(kind.length, kind.width), *[(kind.width, kind.length)] * kind.rotate])
                pieces.append([Pallet(**own, x=0, y=0, length=along, width=across) for along, across in turns])
        for boxes in pickup.boxes if pickup else ():
            sizes: Iterator[dict[str, Any]] = (
                dict(zip(("length", "width", "height"), turn, strict=True))
                for turn in dict.fromkeys(box_turns(self.trip.box_types[boxes.type]))
            )
            pieces += [
                [Box(customer=customer.id, type=boxes.type, x=0, y=0, z=0, **own) for own in sizes]
            ] * boxes.count
        return sorted(pieces, key=lambda turns: -turns[0].length * turns[0].width)

    def _with_piece(
        self, customers: Sequence[Customer], stops: list[Stop], at: int, turns: Sequence[Piece]
    ) -> list[Stop] | None:
        """Along a wall if it can be, so that it blocks little, and as far from the door as it can go."""
        aboard, width = self._aboard(stops, at, before=False), self.vehicle.width or 0

        def rank(piece: Piece) -> tuple[float, ...]:
            return piece.x, min(piece.y, width - piece.y - piece.width) > TOLERANCE, piece.y, _level(piece)

        spots = sorted((spot for piece in turns for spot in self._spots(piece, aboard)), key=rank)
        for piece in islice(spots, 0, None, len(spots) // MOST_SPOTS + 1):
            trial = list(stops)
            trial[at] = stops[at].model_copy(update={"collected": (*(stops[at].collected or ()), piece)})
            trial = self._with_moves(trial)
            if not any(self._faults(self._as_trip(customers, trial))):
                return trial
        return None

    def _spots(self, piece: Piece, aboard: Sequence[Piece]) -> Iterator[Piece]:
        """On the floor against a wall or another piece, or on top of a collected one; and clear of all."""
        kind, delivered = self.vehicle, set(self.delivered)
        length, width = (kind.length or 0) - piece.length, (kind.width or 0) - piece.width
        walls = [p.x + p.length + kind.handling_area + kind.bulkhead for p in (*self.pallets, *aboard)]
        along = {
            0.0,
            length,
            *(p.x + p.length for p in aboard),
            *(p.x for p in self.pallets),
            *(walls if kind.bulkhead or kind.handling_area else ()),
        }
        across = {0.0, width, *(p.y + p.width for p in aboard), *(p.y - piece.width for p in aboard)}
        if gaps := {self._overhang(piece) + edge for edge in (0.0, *map(self._overhang, aboard))} - {0.0}:
            along |= {x + way * gap for x in along for gap in gaps for way in (-1, 1)}
            across |= {y + way * gap for y in across for gap in gaps for way in (-1, 1)}
        corners = [{"x": round(x, 9), "y": round(y, 9)} for x, y in product(along, across)]
        for below in (p for p in aboard if p not in delivered):
            top = {"z": round(below.z + below.height, 9)} if isinstance(below, Box) else {"level": _level(below) + 1}
            corners.append({"x": below.x, "y": below.y, **top})
        for corner in corners:
            is_inside = (
                -TOLERANCE / 2 <= corner["x"] <= length + TOLERANCE / 2
                and -TOLERANCE / 2 <= corner["y"] <= width + TOLERANCE / 2
            )
            placed = piece.model_copy(update=corner)
            if is_inside and not any(_overlap(placed, other) for other in aboard):
                yield placed


def _customers_on(piece: Piece) -> set[str]:
    return {piece.customer} if isinstance(piece, Box) else {pick.customer for pick in piece.goods}


def _level(piece: Piece) -> float:
    return piece.z if isinstance(piece, Box) else piece.level or 0


def _overlap(one: Piece, other: Piece) -> bool:
    def spans(piece: Piece) -> Iterator[tuple[float, float]]:
        yield from ((piece.x, piece.length), (piece.y, piece.width))
        yield _level(piece), piece.height if isinstance(piece, Box) else 1

    return all(
        min(a + b, c + d) - max(a, c) > TOLERANCE for (a, b), (c, d) in zip(spans(one), spans(other), strict=True)
    )


def _spot(pallet: Pallet, overhang: float) -> Spot:
    x, y = (round((edge - overhang) * STEPS) for edge in (pallet.x, pallet.y))
    far, side = (round((edge + overhang) * STEPS) for edge in (pallet.x + pallet.length, pallet.y + pallet.width))
    return Spot(x, y, far - x, side - y)
