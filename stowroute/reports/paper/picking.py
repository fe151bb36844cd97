"""The picker's sheets: a list with a box to tick on each line, and a label for each pallet."""

from collections.abc import Sequence

from stowroute.instances.plan import Pallet
from stowroute.reports.details import OF_A_LINE, name_of, under_headers
from stowroute.reports.goods import Item
from stowroute.reports.layers import mark_of
from stowroute.reports.paper import building
from stowroute.reports.paper.pages import LEFT, TICK_BOX, WIDTH, Pages
from stowroute.reports.tours import Tour
from stowroute.reports.wording import counted, short, with_unit

LABEL_WIDTH, LABEL_HEIGHT, MARGIN = WIDTH / 2, 48.0, 4.0
STOPS_ON_A_LABEL = 5
FIRST_LAYERS = 80  # millimetres: a pallet of cartons is not begun on less


def pick_list(pages: Pages, tour: Tour) -> None:
    groups: list[tuple[str | None, Pallet | None, list[Item]]]
    if tour.day.instance.cargo == "pallets":
        pages.paragraph(_how_to_stack(tour), 7.5)
        groups = [(_heading(tour, pallet), pallet, tour.items_on(pallet)) for pallet in _by_number(tour)]
        groups += [("Loose boxes", None, tour.boxed_items)] * bool(tour.boxes)
    else:
        pages.paragraph("In the order of loading: the last stop comes first.", 7.5)
        groups = [(None, None, sorted(tour.items, key=lambda item: -item.stop))]
    header = [" ", "letter", "count", "SKU", "description", "order", "stop", "customer"]
    header.append(with_unit("weight", tour.day.instance.units.weight))
    cells = [_rows(tour, pallet, items) for _, pallet, items in groups]
    kept = [at for at in range(len(header)) if any(row[at] for own in cells for row in own) or not any(cells)]
    titles, right, rows = [header[at] for at in kept], [at in (2, 6, 8) for at in kept], list[Sequence[str] | str]()
    for (heading, pallet, _), own in zip(groups, cells, strict=True):
        rows += [*filter(None, [heading]), *([row[at] for at in kept] for row in own)]
        if pallet and pallet.boxes:  # its layers follow its lines
            pages.need(FIRST_LAYERS)
            pages.table(titles, rows, right, roomy=True)
            building.layers(pages, tour, pallet)
            rows = []
    if rows or not groups:
        pages.table(titles, rows, right, roomy=True)


def _how_to_stack(tour: Tour) -> str:
    by_lines = "in the order of its lines, so that its first drop ends on top."
    if not any(pallet.boxes for pallet in tour.pallets):
        return f"Stack each pallet {by_lines}"
    return building.KEY + f" Stack any other pallet {by_lines}" * (not all(pallet.boxes for pallet in tour.pallets))


def _rows(tour: Tour, pallet: Pallet | None, items: Sequence[Item]) -> list[list[str]]:
    marks = {line: mark_of(rank) for line, rank in tour.ranks_on(pallet).items()} if pallet else {}
    return [[TICK_BOX, marks.get((item.stop, item.line), ""), *_cells(tour, item)] for item in items]


def _by_number(tour: Tour) -> list[Pallet]:
    return sorted(tour.pallets, key=lambda pallet: pallet.id)


def _heading(tour: Tour, pallet: Pallet) -> str:
    stops = [str(stop + 1) for stop in tour.stops_of(pallet)]
    whose = f"stop{'s' * (len(stops) > 1)} {', '.join(stops)}"
    return f"Pallet #{pallet.id}, {pallet.product}: {whose}; {tour.day.amount(tour.weight_of(pallet), 'weight')}"


def _cells(tour: Tour, item: Item) -> list[str]:
    details = item.details
    fallback = "" if item.named else f"{item.kind}, order line {(item.line or 0) + 1}"
    others = under_headers(tour.day.instance, details, OF_A_LINE)
    words = filter(None, [details.get("description", fallback), "; ".join(others)])
    what = [f"{item.number:,}", details.get("sku", ""), "\n".join(words), item.order or ""]
    return [*what, str(item.stop + 1), name_of(tour.customers[item.stop]), short(item.weight)]


def labels(pages: Pages, tour: Tour) -> None:
    """Two across, to be cut along their outlines."""
    loading = {own.id: order for order, own in enumerate(tour.floor_order, 1) if isinstance(own, Pallet)}
    for number, pallet in enumerate(_by_number(tour)):
        if not number % 2:
            pages.y += LABEL_HEIGHT * bool(number)
            pages.need(LABEL_HEIGHT)
        _label(pages, tour, pallet, loading[pallet.id], LEFT + number % 2 * LABEL_WIDTH, pages.y)


def _label(pages: Pages, tour: Tour, pallet: Pallet, order: int, left: float, top: float) -> None:
    day, room = tour.day, LABEL_WIDTH - 2 * MARGIN
    pages.paint("#ffffff", 0.15, 120)
    pages.pdf.rect(left, top, LABEL_WIDTH, LABEL_HEIGHT)
    left += MARGIN
    pages.line(left, top + 7, f"{day.noun.capitalize()} {tour.number}", room * 0.62, 20, bold=True)
    pages.line(left + room, top + 7, f"#{pallet.id}", room * 0.36, 20, bold=True, align=1)
    load = f"load {order} of {len(tour.floor_order)}, {day.amount(tour.weight_of(pallet), 'weight')}"
    load += f", level {pallet.level}" if pallet.level else ""
    pages.line(left, top + 14.5, pallet.product, room * 0.45, 11, bold=True)
    pages.line(left + room, top + 14.5, load, room * 0.53, 8.5, align=1)
    vehicle = [f"leaves {day.clock(tour.leaves)}" * day.timed, tour.name or tour.vehicle.id, tour.driver]
    pages.line(left, top + 19.3, ", ".join(filter(None, vehicle)), room, 8)
    stops, items = tour.stops_of(pallet), tour.items_on(pallet)
    shown = stops if len(stops) <= STOPS_ON_A_LABEL else stops[: STOPS_ON_A_LABEL - 1]
    for row, stop in enumerate(shown):
        y, count = top + 25 + 4.7 * row, sum(item.number for item in items if item.stop == stop)
        pages.badge((left, y - 2.1, 14, 4.2), f"stop {stop + 1}", tour.colours[stop], 8)
        pages.line(left + 16, y, name_of(tour.customers[stop]), room - 35, 9)
        pages.line(left + room, y, counted(count, "item"), 18, 8, align=1)
    if len(shown) < len(stops):
        rest = f"and below these, {counted(len(stops) - len(shown), 'later stop')}: see the pick list"
        pages.line(left, top + 25 + 4.7 * len(shown), rest, room, 8)
