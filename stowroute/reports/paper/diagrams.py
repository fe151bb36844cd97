"""The loading sheet's diagrams: a floor from above, or a hold as a whole."""

import numpy as np

from stowroute.reports import floor_views
from stowroute.reports.blocks import seams
from stowroute.reports.box_views import FACES, far_to_near
from stowroute.reports.colours import shaded
from stowroute.reports.paper.pages import LEFT, WIDTH, Pages
from stowroute.reports.tours import Tour

WHITE, GREY, DARK = "#ffffff", "#e6e6e6", "#595959"
OBLIQUE = np.array([(0.9, 0.2), (0.5, -0.36), (0, -0.93)])  # where a unit along, across and up goes on the page
KEY_ROWS = 12  # of the stops' colours, beside the whole load
TOO_FINE = 1500  # boxes or blocks, for the picture of a whole load


def floor(pages: Pages, tour: Tour, leg: int = 0) -> None:
    pdf, vehicle = pages.pdf, tour.vehicle
    length, width = vehicle.length or 1, vehicle.width or 1
    scale, top = min((WIDTH - 20) / length, 80 / width), pages.y

    def area(x: float, y: float, along: float, across: float) -> tuple[float, float, float, float]:
        return LEFT + 8 + x * scale, top + (width - y - across) * scale, along * scale, across * scale

    pages.paint(WHITE, 0.4)
    pdf.rect(*area(0, 0, length, width))
    for tile in floor_views.tiles(tour, leg):
        stops, box = tile.stops, area(tile.x, tile.y, tile.length, tile.width)
        for stripe, stop in enumerate(stops):
            pages.paint(tour.colours[stop], 0.2)
            pdf.rect(box[0] + stripe * box[2] / len(stops), box[1], box[2] / len(stops), box[3], "F")
        pdf.rect(*box)
        pages.label(box, tile.label)
    pages.paint(WHITE, 0.6)
    for footprint in (stacks := floor_views.stacks(tour, leg)):
        pdf.rect(*area(*footprint))
    bottom = top + width * scale
    for start in tour.side_doors.values():
        pages.paint(DARK, 0.2)
        pdf.rect(*area(start + vehicle.handling_area, 0, vehicle.bulkhead, width), "DF")
        middle = area(start + vehicle.handling_area / 2, 0, 0, 0)[0]
        pages.text(middle, bottom + 3, "\u2191 side door", 7, align=0.1)
    pages.text(LEFT + 6.5, (top + bottom) / 2, "cab", 7, align=1)
    pages.text(LEFT + 9.5 + length * scale, (top + bottom) / 2, "door", 7)
    pages.y = bottom + 6
    key = "From above, with the left wall at the bottom. Each pallet shows its number, stops and product."
    key += f" {floor_views.STACKS}" * bool(stacks)
    if len(parted := list(tour.side_doors)) > 1:
        key += " The dark bars are the bulkheads: set one after the front pallets, and one after the middle ones."
    elif parted:
        key += f" The dark bar is the bulkhead: set it after the {parted[0]} pallets."
    pages.paragraph(key, 7.5)


def hold(pages: Pages, tour: Tour, leg: int = 0) -> None:
    """As it is after so many stops."""
    pieces, vehicle = tour.blocks_on(leg), tour.vehicle
    size = np.array([vehicle.length, vehicle.width, vehicle.height], float)
    if len(pieces) > TOO_FINE:
        return
    corners = np.array([(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)]) * size @ OBLIQUE
    scale = min(np.array([WIDTH - 58, 62]) / np.ptp(corners, axis=0))
    origin = np.array([LEFT + 8, pages.y]) - corners.min(axis=0) * scale

    def polygon(points: np.ndarray, style: str) -> None:
        pages.pdf.polygon([(float(x), float(y)) for x, y in origin + points @ OBLIQUE * scale], style=style)

    pages.paint(GREY, 0.1, 150)
    for face, _ in FACES:  # the three far sides of the hold
        polygon((1 - np.array(face)) * size, "DF")
    for block, stop in map(pieces.__getitem__, far_to_near([block for block, _ in pieces])):
        for face, shade in FACES:
            pages.paint(shaded(tour.colours[stop], shade), 0.1 if block.number == 1 else 0.2)
            polygon(np.array(block[:3]) + np.array(face) * block[3:6], "DF")
            if block.number > 1:
                pages.paint(WHITE, 0.04, 100)
                for ends in origin + seams(block, face) @ OBLIQUE * scale:
                    pages.pdf.line(*ends.ravel().tolist())
    pages.paint(WHITE, 0.5)
    polygon(np.array(FACES[1][0]) * size, "D")
    x, y = origin + size * (1, 1, 0.5) @ OBLIQUE * scale
    pages.text(x + 2, y, "door", 7)
    stops = range(min(len(tour.customers), KEY_ROWS * 3))
    for stop in stops:
        place = LEFT + WIDTH - 12 * (1 + stops[-1] // KEY_ROWS - stop // KEY_ROWS), pages.y + 4 * (stop % KEY_ROWS)
        pages.badge((*place, 11, 3.4), f"stop {stop + 1}", tour.colours[stop], 6.5)
    pages.y += max(np.ptp(corners[:, 1]) * scale, 4 * min(len(stops), KEY_ROWS)) + 4
