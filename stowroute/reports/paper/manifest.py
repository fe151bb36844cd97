"""The driver's manifest: a card for each stop, with breaks and reloading in their place between them."""

from itertools import zip_longest

import segno
from PIL import Image

from stowroute.reports import details, marks, unloading
from stowroute.reports.listed_lines import without_lines
from stowroute.reports.paper.pages import LEFT, WIDTH, Pages
from stowroute.reports.tours import Tour

Lines = list[tuple[str, float, bool]]  # text, its size in points, and whether it is bold

LINE, SIGNATURE, CODE = 4.0, 10.0, 19.0  # millimetres
# Each column's left edge and width.
WHO, WHEN, WHAT = (LEFT + 10, 57.0), (LEFT + 69, 27.0), (LEFT + 98, 61.0)
MOST_KEPT_TOGETHER = 45  # lines
PIXELS = 4  # of each square of a QR code, so that a viewer which smooths pictures leaves it sharp


def draw(pages: Pages, tour: Tour) -> None:
    day = tour.day
    if others := details.under_headers(day.instance, tour.details, ["driver"]):
        pages.paragraph("; ".join(others))
    if gone := day.revision and day.revision.taken_off(tour.number):
        pages.paragraph(f"No longer on this route: {', '.join(map(day.named, gone))}", bold=True)
    _halts(pages, tour, -1)
    if not day.is_packed:
        _event(pages, day.clock(tour.leaves) * day.timed, f"Leave {tour.origin.id}")
    for at in range(len(tour.customers)):
        _halts(pages, tour, at)
        _card(pages, tour, at)
    _halts(pages, tour, len(tour.customers))
    ending = f"Arrive at {tour.destination.id}" if tour.destination else "The duty ends at the last stop"
    if tour.is_towed:
        _event(pages, "", "Broken down" + (f": to be towed to {tour.destination.id}" if tour.destination else ""))
    elif not day.is_packed:
        _event(pages, day.clock(tour.returns) * day.timed, ending)
    pages.y += 3


def _halts(pages: Pages, tour: Tour, at: int) -> None:
    for halt in (halt for halt in tour.halts if halt.stop == at):
        times = f"{tour.day.clock(halt.start)}\u2013{tour.day.clock(halt.end)}"
        _event(pages, times, f"{halt.activity.capitalize()}: {unloading.halt_in_words(tour, halt)}")


def _event(pages: Pages, time: str, words: str) -> None:
    pages.need(6)
    pages.band("  ".join(filter(None, (time, words))))


def _card(pages: Pages, tour: Tour, at: int) -> None:
    texts = _who(tour, at), _when(tour, at), _what(tour, at)
    link = details.geo_link(tour.customers[at])
    widths = WHO[1], WHEN[1], WHAT[1] + CODE * (not link)
    columns = [_wrapped(pages, own, width) for own, width in zip(texts, widths, strict=True)]
    lines = max(*map(len, columns), 3 if link else 1)
    pages.need(2 + min(lines, MOST_KEPT_TOGETHER) * LINE + SIGNATURE)
    pages.y += 2
    pages.badge((LEFT, pages.y, 8, 6), str(at + 1), tour.colours[at], 11)
    if link:
        _code(pages, link)
    for row in zip_longest(*columns, [None] * lines):
        pages.need(LINE)
        for cell, (left, _) in zip(row, (WHO, WHEN, WHAT), strict=False):
            if cell:
                pages.text(left, pages.y + LINE / 2, *cell)
        pages.y += LINE
    pages.need(SIGNATURE)
    pages.y += SIGNATURE - 2.5
    pages.paint("#ffffff", 0.1, 120)
    for words, (left, width) in ((_signer(tour, at), WHO), ("Time", WHEN), ("Signature", WHAT)):
        pages.text(left, pages.y - 1, words, 6.5)
        pages.pdf.line(left + pages.width(words, 6.5) + 1, pages.y, left + width, pages.y)
    pages.y += 2.5
    pages.rule(0)


def _signer(tour: Tour, at: int) -> str:
    if tour.is_left_at(at):
        return "Taken over by"
    return "Received by" if tour.delivers_at(at) or tour.transfers_to(at) else "Handed over by"


def _wrapped(pages: Pages, texts: Lines, width: float) -> Lines:
    """What is indented stays so on every line."""
    lines = []
    for text, size, bold in texts:
        indent = unloading.INDENT * text.startswith(unloading.INDENT)
        own = pages.wrapped(text.removeprefix(indent), width - pages.width(indent, size), size, bold) if text else []
        lines += [(indent + line, size, bold) for line in own]
    return lines


def _who(tour: Tour, at: int) -> Lines:
    customer = tour.customers[at]
    own = without_lines(customer)
    lines = [(details.name_of(customer), 10.0, True), (details.address_of(customer, "\n"), 8.5, False)]
    lines += [(f"Phone {own['phone']}", 8.5, False)] if "phone" in own else []
    lines += [(own.get("notes", ""), 8.5, True)]
    lines += [(mark, 8.5, True) for mark in (*marks.breakdown_at(tour, at), *marks.changes_at(tour, at))]
    lines += [("; ".join(marks.rules_at(tour, at)), 7.5, True)]
    lines += [(f"Check: {message}", 7.5, True) for message in tour.day.doubts_about.get(customer.id, ())]
    others = [f"customer {customer.id}"] * (details.name_of(customer) != customer.id)
    others += details.under_headers(tour.day.instance, own, (*details.OF_A_PLACE, "order"))
    return [*lines, ("; ".join(others), 7.5, False)]


def _when(tour: Tour, at: int) -> Lines:
    if not tour.day.timed:
        return []
    arrive, start, leave = map(tour.day.clock, tour.times[at])
    lines = [(f"arrive {arrive}", 9.0, True), (f"start {start}" * (start != arrive), 8.5, False)]
    lines += [(f"leave {leave}", 8.5, False)]
    windows = tour.day.windows(tour.customers[at], "\n")
    lines += [(f"window {windows}" * bool(windows), 7.0, False)]
    return lines + [(late, 8.5, True) for late in unloading.lateness(tour, at)]


def _what(tour: Tour, at: int) -> Lines:
    orders = list(filter(None, tour.orders_at(at)))
    lines = [("Hand over:" * (tour.is_left_at(at) and tour.delivers_at(at)), 8.5, True)]
    lines += [(f"Order{'s' * (len(orders) > 1)} {', '.join(orders)}" * bool(orders), 8.5, True)]
    part = tour.customers[at].id in tour.day.split
    rest = "the rest is on another load, or left" if tour.day.is_packed else "another route has the rest"
    lines += [(f"Part of the order: {rest}" * part, 7.5, True)]
    lines += _coming_off(tour, at)
    if pickup := tour.pickups.get(at):
        heading = " ".join(["Collect", ", ".join(tour.orders_collected(pickup))]).strip()
        heading = heading if pickup.off is None else marks.to_collect(tour, pickup)
        lines += [(heading, 8.5, True), *_goods(unloading.pieces_aboard(tour, pickup))]
    if tour.has_transfers:
        lines.append((f"Then aboard: {tour.day.amount(tour.weights_aboard[at + 1], 'weight')}", 7.5, False))
    return lines


def _coming_off(tour: Tour, at: int) -> Lines:
    """Goods that have a place are in one list, in the order of unloading. Others stand under their own heading."""
    transfers = tour.transfers_to(at)
    headings = [(marks.to_deliver(tour, sent), 8.5, True) for sent in transfers]
    if tour.day.instance.cargo == "weight":
        lines = _goods(unloading.weight_off(tour, at))
        for heading, sent in zip(headings, transfers, strict=True):
            lines += [heading, *_goods(unloading.pieces_aboard(tour, sent))]
        return lines
    headings += [("All that comes off, in this order:", 8.5, True)] * (bool(transfers) and tour.delivers_at(at))
    return headings + _goods(unloading.comes_off(tour, at)) if transfers or tour.delivers_at(at) else []


def _goods(texts: list[str]) -> Lines:
    return [(text, 7.5 if text.startswith(unloading.INDENT) else 8.5, False) for text in texts]


def _code(pages: Pages, link: str) -> None:
    """The page is white for over four squares around it, as a scanner needs. On a screen it is a link too."""
    matrix = segno.make_qr(link, error="m", mask=2).matrix  # trying all eight masks would take most of the PDF's time
    squares = Image.frombytes("L", (len(matrix),) * 2, b"".join(matrix)).point([255, 0, *[0] * 254])
    picture = squares.resize((PIXELS * len(matrix),) * 2, Image.Resampling.NEAREST)
    pages.pdf.image(picture, LEFT + WIDTH - CODE + 1, pages.y + 0.6, CODE - 2, CODE - 2, link=link)
