"""The day on one page, and then for each vehicle its pick list, loading sheet and manifest, each on its own sheet."""

import io
from typing import Any

from matplotlib.figure import Figure

from stowroute.instances.doubts import listed
from stowroute.reports import doubts, images, lists
from stowroute.reports.paper import diagrams, timelines
from stowroute.reports.paper.pages import LEFT, WIDTH, Pages
from stowroute.reports.route_map import draw_map
from stowroute.reports.summary import headline, outcome
from stowroute.reports.tours import Day, Tour
from stowroute.reports.wording import short

MAP_HEIGHT = 125
MOST_DOUBTS_PRINTED = 200
SIDES = "Left and right are as seen from the rear door."


def render(day: Day) -> bytes:
    instance = day.instance
    names = [day.title, *day.rows, *day.vehicles, *day.box_types, *day.pallet_types, *day.faults]
    names += [unit or "" for _, unit in instance.units] + [e.customer + e.reason for e in day.plan.unserved]
    names += [depot.id for depot in instance.all_depots]
    names += listed(day.doubts, MOST_DOUBTS_PRINTED)
    pages = Pages(day.title + ": INVALID PLAN" * bool(day.faults), names)
    _overview(pages, day)
    for tour in day.tours:
        _vehicle(pages, tour)
    return bytes(pages.pdf.output())


def _overview(pages: Pages, day: Day) -> None:
    pages.start(
        day.title, f"{outcome(day.instance, day.plan, not day.faults)}; {headline(day.instance, day.plan)}", "The day"
    )
    if day.faults:
        pages.paragraph("This plan is invalid. Do not load it.", 11, bold=True)
        pages.paragraph("\n".join(day.faults[:50]))
    if day.doubts:
        pages.paragraph(doubts.heading(day.doubts), 11, bold=True)
        pages.paragraph("\n".join(listed(day.doubts, MOST_DOUBTS_PRINTED)))
    if day.plan.unserved:
        pages.paragraph("Not served", 11, bold=True)
        _table(pages, day, lists.unserved(day))
    if day.skipped:
        pages.paragraph("Skipped, at their price", 11, bold=True)
        _table(pages, day, lists.skipped(day))
    with images.styled():
        figure = Figure(figsize=(WIDTH / 25.4, MAP_HEIGHT / 25.4))
        draw_map(figure.add_axes((0.005, 0.08, 0.99, 0.915)), day, pages.is_simple)
        picture = images.rendered(figure, "png", dpi=200)
    pages.need(MAP_HEIGHT)
    pages.pdf.image(io.BytesIO(picture), LEFT, pages.y, WIDTH, MAP_HEIGHT)
    pages.y += MAP_HEIGHT + 3
    _table(pages, day, lists.routes(day))
    if day.fleet:
        pages.need(45)
        pages.paragraph("Vehicles", 11, bold=True)
        timelines.draw(pages, day, day.fleet)
        _table(pages, day, lists.vehicles(day))


def _vehicle(pages: Pages, tour: Tour) -> None:
    for number, (name, listing) in enumerate(lists.listings(tour).items()):
        pages.start(f"{tour.title}: {name}", tour.facts, None if number else tour.title)
        if name == "loading sheet":
            (diagrams.floor if tour.day.instance.cargo == "pallets" else diagrams.hold)(pages, tour)
            if loads := tour.route.axle_loads:
                axles = (f"{axle} {tour.day.amount(load, 'weight')}" for axle, load in loads if load is not None)
                pages.paragraph(f"Axle loads on leaving: {', '.join(axles)}.", 7.5)
        if name == "manifest" and tour.duty:
            timelines.draw(pages, tour.day, [tour.duty])
        _table(pages, tour.day, listing)
        if name != "pick list" and tour.day.instance.cargo != "weight":
            pages.y -= 2
            pages.paragraph(SIDES, 7.5)


def _table(pages: Pages, day: Day, listing: lists.Listing) -> None:
    def shown(value: Any) -> str:
        if isinstance(value, lists.Time):
            return day.clock(value)
        return short(value) if isinstance(value, float) else "" if value is None else str(value)

    right = [any(isinstance(row[at], int | float) for row in listing.rows) for at in range(len(listing.header))]
    pages.table(listing.header, [list(map(shown, row)) for row in listing.rows], right)
