"""The day, and then for each route its pick list, labels, loading sheet and manifest, each on its own sheet."""

import io

from matplotlib.figure import Figure

from stowroute.instances.doubts import listed
from stowroute.reports import doubts, images, lists, marks
from stowroute.reports.details import details_of, printed
from stowroute.reports.goods import as_giver
from stowroute.reports.paper import diagrams, loading, manifest, picking, timelines
from stowroute.reports.paper.pages import LEFT, TICK_BOX, WIDTH, Pages
from stowroute.reports.route_map import draw_map
from stowroute.reports.summary import headline, in_plain_words
from stowroute.reports.tours import Day, Tour

MAP_HEIGHT, DIAGRAM_HEIGHT = 125, 105
MOST_DOUBTS_PRINTED, MOST_SAVINGS = 200, 10
SIDES = "Left and right are as seen from the rear door."


def render(day: Day) -> bytes:
    instance = day.instance
    names = [day.title, *day.rows, *day.vehicles, *day.box_types, *day.pallet_types, *day.faults]
    names += [unit or "" for _, unit in instance.units] + [e.customer + e.reason for e in day.plan.unserved]
    names += [depot.id for depot in instance.all_depots]
    names += [*map(str, day.doubts), *listed(day.doubts, MOST_DOUBTS_PRINTED)]
    names += [entry.customer + entry.item.kind for entry in day.left]
    holders = [*instance.customers, *(as_giver(each, each.collect) for each in instance.customers if each.collect)]
    lines = [line for holder in holders for own in (holder.goods, holder.boxes, holder.lines or ()) for line in own]
    names += [line.product or "" for customer in instance.customers for line in customer.lines or ()]
    names += [*(f"{tour.name}{tour.driver}" for tour in day.tours), *marks.of_day(day)]
    names += day.revision.moves if day.revision else ()
    for records in (instance.customers, instance.vehicle_types, instance.box_types, lines):
        names += [header + text for each in records for header, text in printed(instance, details_of(each)).items()]
    pages = Pages(day.title + ": INVALID PLAN" * bool(day.faults), names)
    _overview(pages, day)
    if not (changed_only := day.revision and day.revision.changed_only):
        _costs(pages, day)
    for tour in day.tours:
        if tour.is_changed or not changed_only:
            _vehicle(pages, tour)
    return bytes(pages.pdf.output())


def _overview(pages: Pages, day: Day) -> None:
    pages.start(day.title, "", "The day")
    if day.faults:
        pages.paragraph("This plan is invalid. Do not load it.", 11, bold=True)
        pages.paragraph("\n".join(day.faults[:50]))
    if day.doubts:
        _doubts(pages, day)
    pages.paragraph(in_plain_words(day), 9.5, bold=True)
    pages.paragraph(headline(day.instance, day.plan, plain=True), 9)
    if notes := marks.of_day(day):
        pages.paragraph(" ".join(notes), 9)
    if day.revision:
        pages.paragraph("\n".join(day.revision.in_words), 9.5, bold=True)
        if (changes := lists.changes(day)).rows:
            _table(pages, day, changes)
    if day.plan.unserved:
        pages.paragraph("Not served", 11, bold=True)
        _table(pages, day, lists.unserved(day))
    if day.skipped:
        pages.paragraph("Skipped, at their price", 11, bold=True)
        _table(pages, day, lists.skipped(day))
    if day.left:
        pages.paragraph("Left", 11, bold=True)
        _table(
            pages, day, lists.Listing(["customer", "goods"], [[day.named(e.customer), e.in_words] for e in day.left])
        )
    if not day.is_packed:
        _map(pages, day)
    _table(pages, day, lists.routes(day))
    if day.fleet:
        pages.need(45)
        pages.paragraph("Vehicles", 11, bold=True)
        timelines.draw(pages, day, day.fleet)
        _table(pages, day, lists.vehicles(day))


def _costs(pages: Pages, day: Day) -> None:
    """Among the day's pages, which stay with the planner."""
    if not day.tours:
        return
    pages.need(35)
    pages.paragraph("Costs", 11, bold=True)
    _table(pages, day, lists.costs(day))
    header, rows = lists.savings(day)
    if rows:
        pages.need(35)
        pages.paragraph("The dearest stops", 11, bold=True)
        _table(pages, day, lists.Listing(header, rows[:MOST_SAVINGS]))


def _map(pages: Pages, day: Day) -> None:
    with images.styled():
        figure = Figure(figsize=(WIDTH / 25.4, MAP_HEIGHT / 25.4))
        draw_map(figure.add_axes((0.005, 0.08, 0.99, 0.915)), day, pages.is_simple)
        picture = images.rendered(figure, "png", dpi=200)
    pages.need(MAP_HEIGHT)
    pages.pdf.image(io.BytesIO(picture), LEFT, pages.y, WIDTH, MAP_HEIGHT)
    pages.y += MAP_HEIGHT + 3


def _doubts(pages: Pages, day: Day) -> None:
    """In colour, and ruled off for a printer that has none."""
    pages.pdf.set_text_color(*bytes.fromhex(doubts.COLOUR[1:]))
    pages.paragraph(doubts.heading(day.doubts), 12, bold=True)
    pages.paragraph("\n".join(f"\u2022 {line}" for line in listed(day.doubts, MOST_DOUBTS_PRINTED)), 9.5)
    pages.pdf.set_text_color(0)
    pages.rule(0, 0.6)
    pages.y += 3


def _vehicle(pages: Pages, tour: Tour) -> None:
    cargo = tour.day.instance.cargo
    sheets = {
        "pallets": {"pick list": picking.pick_list, "labels": picking.labels, "loading sheet": _floor},
        "boxes": {"pick list": picking.pick_list, "loading sheet": _hold},
    }
    change = f"{tour.change.upper()}: " if tour.change and tour.is_changed else ""
    own = sheets.get(cargo, {}) if tour.items or not tour.pickups else {}  # it may leave empty, only to collect
    for number, (name, draw) in enumerate((own | {"manifest": _manifest}).items()):
        pages.start(f"{tour.title}: {name}", change + tour.facts, None if number else tour.title)
        draw(pages, tour)


def _floor(pages: Pages, tour: Tour) -> None:
    diagrams.floor(pages, tour)
    _axles(pages, tour)
    header, rows = lists.loading_sheet(tour)
    _table(pages, tour.day, lists.Listing([" ", *header], [[TICK_BOX, *row] for row in rows]))
    pages.paragraph(SIDES, 7.5)


def _hold(pages: Pages, tour: Tour) -> None:
    diagrams.hold(pages, tour)
    _axles(pages, tour)
    if len(tour.steps) > loading.MOST_CARDS:
        _table(pages, tour.day, lists.without_details(lists.loading_sheet(tour)))
    elif tour.boxes:
        loading.steps(pages, tour)


def _axles(pages: Pages, tour: Tour) -> None:
    if loads := tour.route.axle_loads:
        axles = (f"{axle} {tour.day.amount(load, 'weight')}" for axle, load in loads if load is not None)
        pages.paragraph(f"Axle loads on leaving: {', '.join(axles)}.", 7.5)


def _manifest(pages: Pages, tour: Tour) -> None:
    if tour.duty:
        timelines.draw(pages, tour.day, [tour.duty])
    key = "Goods are listed in the order in which they come off." * bool(tour.items) + f" {SIDES}" * bool(
        tour.pallets or tour.collects_pieces
    )
    key += " A code opens its stop in a phone's map." * (tour.customers[0].lat is not None)
    if key:
        pages.paragraph(key.strip(), 7.5)
    manifest.draw(pages, tour)
    diagram = diagrams.floor if tour.collected_pallets else diagrams.hold
    for leg in tour.transfer_legs:
        pages.need(DIAGRAM_HEIGHT)
        pages.paragraph(f"Where the transfers stand after stop {leg}, by the stop that they are for", 11, bold=True)
        diagram(pages, tour, leg)
    if tour.brings_back:
        pages.need(DIAGRAM_HEIGHT)
        pages.paragraph("Where the collections stand, by the stop that they come from", 11, bold=True)
        diagram(pages, tour, len(tour.customers))


def _table(pages: Pages, day: Day, listing: lists.Listing) -> None:
    pages.table(*lists.as_text(day, listing))
