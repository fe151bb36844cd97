"""The picture of a plan: the route map, any timelines, and below it each vehicle's load."""

import math
import textwrap

from matplotlib.figure import Figure

from stowroute.reports import axle_plot, box_hold, doubts, floor_views, images, pallet_floor, timeline_plot
from stowroute.reports.details import name_of
from stowroute.reports.route_map import draw_map
from stowroute.reports.summary import headline, outcome
from stowroute.reports.tours import Day, Tour
from stowroute.reports.wording import visible

PANEL_WIDTH, MAP_HEIGHT, HEAD, AXLES_HEIGHT = 6.0, 6.5, 0.8, 1.9  # inches
LINE_HEIGHT, LETTERS_PER_INCH = 0.16, 12  # of the doubts
TIMELINE_ROW, TIMELINE_FOOT, KEY_HEIGHT = 0.26, 0.9, 0.5
PANEL_HEIGHT = {"pallets": 3.0, "boxes": 4.0, "weight": 0.0}


def _legs_to_draw(tour: Tour) -> list[int]:
    """The first, the fullest with a transfer aboard, and the last."""
    fullest = sorted(tour.transfer_legs, key=lambda leg: -len(tour.pallets_on(leg) or tour.blocks_on(leg)))[:1]
    return [0, *fullest, *[len(tour.customers)] * tour.brings_back]


def _aboard(tour: Tour, leg: int) -> str:
    if leg == len(tour.customers):
        kept = sum(pickup.weight for pickup in tour.pickups.values() if pickup.off is None)
        return f"collects {tour.day.amount(kept, 'weight')}"
    return "a transfer shows the stops that it is from and for" if leg else tour.usage[:85]


def render(day: Day, kind: str) -> bytes:
    instance, plan = day.instance, day.plan
    tours = day.tours if instance.cargo != "weight" else []
    loads = [(tour, leg) for tour in tours for leg in _legs_to_draw(tour)]
    columns, load_height = max(2, math.ceil(math.sqrt(len(loads) / 4))), PANEL_HEIGHT[instance.cargo]
    panel = load_height + AXLES_HEIGHT * any(tour.route.axle_loads for tour in tours)
    map_height = KEY_HEIGHT if day.is_packed else MAP_HEIGHT * columns / 2
    letters = int(columns * PANEL_WIDTH * LETTERS_PER_INCH)
    left_out = "; ".join(f"{entry.customer}, {entry.in_words}" for entry in day.left[:letters])
    doubted = doubts.for_picture(day.doubts, letters)
    doubted += textwrap.wrap(visible(f"Left: {left_out}"), letters, max_lines=3) if day.left else []
    head = HEAD + LINE_HEIGHT * len(doubted)
    timelines = TIMELINE_ROW * len(day.fleet)
    above_loads = head + map_height + (timelines + TIMELINE_FOOT if day.fleet else 0)
    width, height = columns * PANEL_WIDTH, above_loads + math.ceil(len(loads) / columns) * panel

    def area(left: float, top: float, across: float, down: float) -> tuple[float, float, float, float]:
        return left / width, 1 - (top + down) / height, across / width, down / height

    with images.styled():
        figure = Figure(figsize=(width, height))
        state = "INVALID" if day.faults else outcome(instance, plan)
        title = visible(f"{day.title:.50}: {state}, {headline(instance, plan, plain=True)}")
        figure.text(0.5, 1 - 0.35 / height, title, ha="center", fontsize=min(13, 115 * width / len(title)))
        if doubted:
            figure.text(0.7 / width, 1 - 0.6 / height, "\n".join(doubted), va="top", fontsize=9, color=doubts.COLOUR)
        if not day.is_packed:
            draw_map(figure.add_axes(area(0.7, head, width - 1.2, map_height - 1.1)), day)
        if day.fleet:
            timeline_plot.draw(figure.add_axes(area(1.4, head + map_height - 0.4, width - 1.9, timelines)), day)
        if loads:
            key = pallet_floor.KEY if instance.cargo == "pallets" else box_hold.KEY
            key += f"\n{floor_views.STACKS}" * day.has_stacks
            figure.text(0.5, 1 - (above_loads - 0.25) / height, key, ha="center", fontsize=9)
        for number, (tour, leg) in enumerate(loads):
            route, returning = tour.route, leg == len(tour.customers)
            left, top = number % columns * PANEL_WIDTH + 0.3, above_loads + number // columns * panel
            stops = "  ".join(f"{at}:\u00a0{name_of(customer)}" for at, customer in enumerate(tour.customers, 1))
            lines = [
                visible(tour.title[:60])
                + (": what it brings back" if returning else f": after stop {leg}" * bool(leg)),
                visible(_aboard(tour, leg)),
                *textwrap.wrap(visible(stops), 85, max_lines=2),
            ]
            figure.text(left / width, 1 - top / height, "\n".join(lines), va="top")
            place = area(left, top + 0.6, PANEL_WIDTH - 0.6, load_height - 0.8)
            if instance.cargo == "pallets":
                pallet_floor.draw(figure.add_axes(place), tour, leg)
            else:
                box_hold.draw(figure.add_axes(place, projection="3d"), tour, leg)
            if route.axle_loads and not leg:
                place = area(left + 0.6, top + load_height + 0.1, PANEL_WIDTH - 2, AXLES_HEIGHT - 0.7)
                axle_plot.draw(figure.add_axes(place), instance, tour.vehicle, route)
        return images.rendered(figure, kind)
