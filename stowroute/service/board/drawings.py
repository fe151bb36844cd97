"""What the reports and the views make of a plan, kept warm for the steps that are being looked at."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from stowroute import api
from stowroute.errors import InputError
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.planning.numbering import by_vehicle_number
from stowroute.reports.files import report
from stowroute.reports.tours import Day, Shapes, Tour
from stowroute.reports.web.overview import by_vehicle, overview
from stowroute.reports.web.scenes import scene
from stowroute.roads.shapes import road_shapes
from stowroute.service.board.recent import Recent
from stowroute.service.board.scenarios import WARM_STEPS, Step
from stowroute.service.documents import Json
from stowroute.service.intake import is_on_globe
from stowroute.service.refusals import missing
from stowroute.service.settings import Settings
from stowroute.service.store import Store

WARM_DAYS = 8
OPENING_SECONDS = 0.5  # that a rehearsal waits, since it would slow the requests that open the board


class Drawing:
    def __init__(self, step: Step, shapes: Shapes | None) -> None:
        self.step, self.shapes = step, shapes
        self.day = Day(step.instance, step.plan, step.violations, shapes)

    @cached_property
    def overview(self) -> Json:
        data = overview(self.day)
        for route in {violation.route for violation in self.step.violations if violation.route is not None}:
            data["routes"][route]["isBroken"] = True
        return data

    def scene(self, route: int) -> Json:
        """By its number, from 1."""
        if not 1 <= route <= len(self.day.tours):
            raise missing("route")
        return scene(self.day.tours[route - 1])

    @cached_property
    def duties(self) -> dict[str, list[Tour]]:
        """By the identities of their vehicles, in the overview's order."""
        return {self.step.vehicles[trips[0].number - 1]: trips for trips in by_vehicle(self.day)}


class Drawings:
    def __init__(self, settings: Settings, store: Store) -> None:
        self._roads, self._store = settings.roads, store
        self._drawings = Recent[Drawing](WARM_STEPS)
        self._shapes = Recent[tuple[dict[Any, Any], set[object]]](WARM_DAYS)  # with the duties that were asked for
        self._rehearsed = set[int]()
        self._printing = threading.Lock()  # Matplotlib is not safe in threads

    def of(self, step: Step) -> Drawing:
        return self._drawings.get(step, lambda: Drawing(step, self.shapes(step.instance, step.plan, step.orders)))

    def shapes(self, instance: Instance, plan: Plan, orders: int | None = None) -> Shapes | None:
        """For a day of the board, only those of new duties are asked for."""
        if not (self._roads and is_on_globe(instance)):
            return None
        shapes, asked = self._shapes.get(orders, lambda: ({}, set())) if orders else ({}, set())
        duties = ([plan.routes[n - 1] for n in own] for own in by_vehicle_number(dict(enumerate(plan.routes, 1))))
        if new := {_way(duty): duty for duty in duties if _way(duty) not in asked}:
            routes = tuple(route for duty in new.values() for route in duty)
            shapes |= road_shapes(instance, plan.model_copy(update={"routes": routes}), self._roads)
            asked.update(new)
        return shapes

    def report(self, instance: Instance, plan: Plan, kind: str, **options: Any) -> bytes:
        with self._store.scratch() as folder, self._printing:
            try:
                report(instance, plan, path := folder / f"report.{kind}", **options)
            except InputError as error:
                raise InputError(*error.faults) from None  # without the path
            return path.read_bytes()

    def rehearse(self, step: Step) -> None:
        """Loads, or compiles, what an edit of this day needs, while the planner is still looking at it."""
        if step.orders in self._rehearsed or not step.plan.routes:
            return
        self._rehearsed.add(step.orders)

        def work() -> None:
            with suppress(InputError):
                api.edit(step.instance, step.plan, [])
                for number in [n for n, route in enumerate(step.plan.routes, 1) if not route.loaded][:1]:
                    api.edit(step.instance, step.plan, [{"move": "reverse", "route": number}])
                    api.places(step.instance, step.plan, step.plan.routes[number - 1].stops[0].customer)

        timer = threading.Timer(OPENING_SECONDS, work)
        timer.name, timer.daemon = "stowroute", True
        timer.start()


def _way(duty: Sequence[Route]) -> object:
    return duty[0].vehicle_type, *(tuple(stop.customer for stop in route.stops) for route in duty)
