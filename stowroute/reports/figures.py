"""The report: the route map, and below it each vehicle's load."""

import math
import textwrap

from matplotlib import rc_context
from matplotlib.figure import Figure

from stowroute.errors import InputError
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.text import PathLike
from stowroute.reports import axle_plot, box_hold, images, pallet_floor
from stowroute.reports.route_map import draw_map
from stowroute.reports.summary import headline

PANEL_WIDTH, MAP_HEIGHT, HEAD, AXLES_HEIGHT = 6.0, 6.5, 0.8, 1.9  # inches
PANEL_HEIGHT = {"pallets": 3.0, "boxes": 4.0, "weight": 0.0}


def report(instance: Instance, plan: Plan, path: PathLike) -> None:
    """Draws the plan into a .png or .svg file."""
    images.format_of(path)
    _ensure_drawable(instance, plan)
    routes = plan.routes if instance.cargo != "weight" else ()
    columns, load_height = max(2, math.ceil(math.sqrt(len(routes) / 4))), PANEL_HEIGHT[instance.cargo]
    panel = load_height + AXLES_HEIGHT * any(route.axle_loads for route in routes)
    map_height = MAP_HEIGHT * columns / 2
    width, height = columns * PANEL_WIDTH, HEAD + map_height + math.ceil(len(routes) / columns) * panel

    def area(left: float, top: float, across: float, down: float) -> tuple[float, float, float, float]:
        return left / width, 1 - (top + down) / height, across / width, down / height

    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    with rc_context(images.STYLE):
        figure = Figure(figsize=(width, height))
        title = f"{instance.name or 'Plan'}: {plan.status}, {headline(instance, plan)}"
        figure.text(0.5, 1 - 0.35 / height, title, ha="center", fontsize=13)
        draw_map(figure.add_axes(area(0.7, HEAD, width - 1.2, map_height - 0.9)), instance, plan)
        if routes:
            key = pallet_floor.KEY if instance.cargo == "pallets" else box_hold.KEY
            figure.text(0.5, 1 - (HEAD + map_height - 0.25) / height, key, ha="center", fontsize=9)
        for number, route in enumerate(routes):
            left, top = number % columns * PANEL_WIDTH + 0.3, HEAD + map_height + number // columns * panel
            stops = "  ".join(f"{at}:\u00a0{stop.customer}" for at, stop in enumerate(route.stops, 1))
            lines = [f"Route {number + 1}, {route.vehicle_type}", *textwrap.wrap(stops, 90, max_lines=3)]
            figure.text(left / width, 1 - top / height, "\n".join(lines), va="top")
            place, vehicle = area(left, top + 0.6, PANEL_WIDTH - 0.6, load_height - 0.8), vehicles[route.vehicle_type]
            if instance.cargo == "pallets":
                pallet_floor.draw(figure.add_axes(place), instance, vehicle, route)
            else:
                box_hold.draw(figure.add_axes(place, projection="3d"), instance, vehicle, route)
            if route.axle_loads:
                place = area(left + 0.6, top + load_height + 0.1, PANEL_WIDTH - 2, AXLES_HEIGHT - 0.7)
                axle_plot.draw(figure.add_axes(place), instance, vehicle, route)
        images.save(figure, path)


def _ensure_drawable(instance: Instance, plan: Plan) -> None:
    customers, vehicles = ({record.id for record in table} for table in (instance.customers, instance.vehicle_types))
    for number, route in enumerate(plan.routes):
        if route.vehicle_type not in vehicles:
            raise InputError(f"routes.{number}.vehicle_type: the instance has no {route.vehicle_type!r}")
        for at, stop in enumerate(route.stops):
            if stop.customer not in customers:
                raise InputError(f"routes.{number}.stops.{at}.customer: the instance has no {stop.customer!r}")
