"""The picker's cards for a pallet of cartons: each layer from above, with what goes into it."""

from collections.abc import Sequence
from itertools import groupby

from stowroute.instances.instance import PalletType
from stowroute.instances.plan import Box, Pallet
from stowroute.reports.box_steps import UPRIGHT
from stowroute.reports.layers import Layer, alike_in_a_row, height_in_words, numbers_of
from stowroute.reports.paper.pages import LEFT, TICK_BOX, WIDTH, Pages
from stowroute.reports.tours import Tour

Run = Sequence[Layer]  # equal layers, one on the other

KEY = (
    "Build a pallet of cartons layer by layer, in the order of the numbers. Each is seen from above, always from the "
    "same side. A letter is an order line, a star means tipped over, and grey is what is on the pallet already."
)
ACROSS = 3
PITCH, GAP, HEAD, LINE, VIEW_HEIGHT = WIDTH / ACROSS, 4.0, 9.5, 3.9, 34.0  # millimetres
MOST_REPEATS = 9  # on one card
MOST_KEPT_TOGETHER = 40  # lines
MOST_GREY = 300  # the highest cartons, which hide the others
DECK, GREY = "#f6efe0", "#e3e3e3"


def layers(pages: Pages, tour: Tour, pallet: Pallet) -> None:
    every = tour.layers_on(pallet)
    cards = _cards(alike_in_a_row(every))
    for row in (cards[first : first + ACROSS] for first in range(0, len(cards), ACROSS)):
        drawn = {column: card[0] for column, card in enumerate(row) if _is_new(card[0])}
        texts = {column: _lines(pages, tour, pallet, run[0]) for column, run in drawn.items()}
        lines = max(map(len, texts.values()), default=0)
        if pages.need(HEAD + VIEW_HEIGHT + 2 + min(lines, MOST_KEPT_TOGETHER) * LINE):
            pages.band(f"Pallet #{pallet.id}, {pallet.product} (continued)")
        for column, card in enumerate(row):
            if column in drawn:
                _heading(pages, tour, card[0], LEFT + column * PITCH)
                _from_above(pages, tour.day.pallet_types[pallet.product], every, card[0][0], LEFT + column * PITCH)
            else:
                _repeats(pages, card, LEFT + column * PITCH)
        pages.y += HEAD + VIEW_HEIGHT + 2
        for at in range(lines):
            pages.need(LINE)
            for column, own in texts.items():
                _line(pages, own[at : at + 1], LEFT + column * PITCH)
            pages.y += LINE
        pages.y += 1.5
        pages.rule(190)
    pages.y += 4


def _is_new(run: Run) -> bool:
    return run[0].pattern == run[0].number


def _cards(runs: Sequence[Run]) -> list[list[Run]]:
    """A new pattern has a card to itself. Those that repeat earlier ones share one, in their place in the order."""
    cards = []
    for is_new, group in groupby(runs, _is_new):
        own, most = list(group), 1 if is_new else MOST_REPEATS
        cards += [own[first : first + most] for first in range(0, len(own), most)]
    return cards


def _title(run: Run) -> str:
    return f"{TICK_BOX} Layer{'s' * (len(run) > 1)} {numbers_of(run)}"


def _heading(pages: Pages, tour: Tour, run: Run, left: float) -> None:
    height = height_in_words(run[0], lambda length: tour.day.amount(length, "length"))
    pages.line(left, pages.y + 3.2, _title(run) + ", each:" * (len(run) > 1), PITCH - GAP, 9, bold=True)
    pages.line(left, pages.y + 7, "the first " * (len(run) > 1) + height, PITCH - GAP, 7)


def _repeats(pages: Pages, runs: Sequence[Run], left: float) -> None:
    for row, run in enumerate(runs):
        pages.line(left, pages.y + 3.2 + 4.8 * row, f"{_title(run)}: as layer {run[0].pattern}", PITCH - GAP, 9, True)


def _from_above(pages: Pages, deck: PalletType, every: Sequence[Layer], layer: Layer, left: float) -> None:
    edge, top = deck.overhang, pages.y + HEAD
    scale = min((PITCH - GAP) / (deck.length + 2 * edge), VIEW_HEIGHT / (deck.width + 2 * edge))

    def area(x: float, y: float, along: float, across: float) -> tuple[float, float, float, float]:
        return left + (edge + x) * scale, top + (edge + deck.width - y - across) * scale, along * scale, across * scale

    def face(carton: Box) -> tuple[float, float, float, float]:
        return area(carton.x, carton.y, carton.length, carton.width)

    pages.paint(DECK, 0.45)
    pages.pdf.rect(*area(0, 0, deck.length, deck.width), "DF")
    pages.paint(GREY, 0.1, 160)
    for carton in [carton for earlier in every[: layer.number - 1] for carton in earlier.cartons][-MOST_GREY:]:
        pages.pdf.rect(*face(carton), "DF")
    for part in layer.parts:
        pages.paint(part.colour, 0.25)
        for box in map(face, part.cartons):
            pages.pdf.rect(*box, "DF")
            pages.label(box, [part.mark], 8)


def _lines(pages: Pages, tour: Tour, pallet: Pallet, layer: Layer) -> list[tuple[str, str, str]]:
    """Each with the mark and the colour that stand before it, if it is the first of its part."""
    lines, is_shared = [], len(tour.stops_of(pallet)) > 1
    for part in layer.parts:
        words = [f"{len(part.cartons):,} \u00d7 {part.item.named}", *[part.pose] * (part.pose != UPRIGHT)]
        words += ["fragile"] * tour.day.box_types[part.cartons[0].type].fragile
        words += [f"stop\u00a0{part.item.stop + 1}"] * is_shared
        first, *rest = pages.wrapped(", ".join(words), PITCH - GAP - 6, 7.5)
        lines += [(first, part.mark, part.colour), *((line, "", "") for line in rest)]
    return lines


def _line(pages: Pages, line: Sequence[tuple[str, str, str]], left: float) -> None:
    for text, mark, colour in line:
        if mark:
            pages.badge((left, pages.y + 0.2, 5, LINE - 0.4), mark, colour, 7.5)
        pages.text(left + 6, pages.y + LINE / 2, text, 7.5)
