"""Vehicles' timelines on paper, under one axis that is repeated on each page."""

from collections.abc import Sequence

from stowroute.reports import timeline
from stowroute.reports.paper.pages import LEFT, WIDTH, Pages
from stowroute.reports.tours import Day, VehicleDay

NAMES, ROW, THICKNESS = 26.0, 6.0, 4.8  # millimetres


def draw(pages: Pages, day: Day, vehicles: Sequence[VehicleDay]) -> None:
    first, last = timeline.extent(day)
    ticks = timeline.ticks(day, first, last, most=12)

    def across(percent: float) -> float:
        return LEFT + NAMES + percent / 100 * (WIDTH - NAMES)

    pages.need(4 * ROW)
    for row, vehicle in enumerate(vehicles):
        if pages.need(ROW) or not row:
            for at, text in ticks:
                pages.text(across(at), pages.y + 2, text, 7, align=0.5)
            pages.y += 4.5
        pages.pdf.set_draw_color(215)
        pages.pdf.set_line_width(0.1)
        for at, _ in ticks:
            pages.pdf.line(across(at), pages.y - 0.6, across(at), pages.y + ROW - 0.6)
        pages.line(LEFT, pages.y + THICKNESS / 2, vehicle.label, NAMES - 1, 7.5)
        for bar in timeline.bars(vehicle):
            left, right = (across(timeline.percent(time, first, last)) for time in (bar.start, bar.end))
            top, height = (THICKNESS * share for share in timeline.BANDS[bar.kind])
            pages.pdf.set_fill_color(*bytes.fromhex(timeline.COLOURS[bar.kind][1:]))
            pages.pdf.rect(left, pages.y + top, max(right - left, 0.2), height, "F")
        for tour in vehicle.tours:
            left = across(timeline.percent(tour.leaves, first, last))
            pages.text(left + 0.5, pages.y + 1.7, str(tour.number), 6.5, bold=True)
        pages.y += ROW
    pages.paragraph(timeline.KEY, 7.5)
