"""The loading sheet's diagrams: a floor from above, or a hold as a whole and then step by step from the door."""

from collections.abc import Sequence

import numpy as np

from stowroute.reports.box_views import FACES, far_to_near, loading_steps
from stowroute.reports.colours import stop_colour
from stowroute.reports.paper.pages import LEFT, WIDTH, Pages
from stowroute.reports.tours import Tour

STEPS_ACROSS = 3
WHITE, GREY, DARK = (1.0, 1.0, 1.0), (0.9, 0.9, 0.9), (0.35, 0.35, 0.35)
OBLIQUE = np.array([(0.9, 0.2), (0.5, -0.36), (0, -0.93)])  # where a unit along, across and up goes on the page
TOO_FINE = 1500  # boxes, for the picture of a whole load


def _paint(pages: Pages, fill: Sequence[float], outline: float, grey: int = 0) -> None:
    pages.pdf.set_fill_color(*(round(255 * part) for part in fill))
    pages.pdf.set_draw_color(grey)
    pages.pdf.set_line_width(outline)


def floor(pages: Pages, tour: Tour) -> None:
    pdf, vehicle = pages.pdf, tour.vehicle
    length, width = vehicle.length or 1, vehicle.width or 1
    scale, top = min((WIDTH - 20) / length, 80 / width), pages.y

    def area(x: float, y: float, along: float, across: float) -> tuple[float, float, float, float]:
        return LEFT + 8 + x * scale, top + (width - y - across) * scale, along * scale, across * scale

    _paint(pages, WHITE, 0.4)
    pdf.rect(*area(0, 0, length, width))
    for pallet in tour.pallets:
        stops, box = tour.stops_of(pallet), area(pallet.x, pallet.y, pallet.length, pallet.width)
        for stripe, stop in enumerate(stops):
            _paint(pages, stop_colour(stop), 0.2)
            pdf.rect(box[0] + stripe * box[2] / len(stops), box[1], box[2] / len(stops), box[3], "F")
        pdf.rect(*box)
        listed = "stop " * (len(stops) == 1) + "+".join(str(stop + 1) for stop in stops)
        listed = listed if len(stops) < 5 else f"{len(stops)} stops"
        pages.label(box, [f"#{pallet.id}", listed, pallet.product[:12]])
    bottom = top + width * scale
    if (start := tour.front_end) is not None:
        _paint(pages, DARK, 0.2)
        pdf.rect(*area(start + vehicle.handling_area, 0, vehicle.bulkhead, width), "DF")
        middle = area(start + vehicle.handling_area / 2, 0, 0, 0)[0]
        pages.text(middle, bottom + 3, "\u2191 side door", 7, align=0.1)
    pages.text(LEFT + 6.5, (top + bottom) / 2, "cab", 7, align=1)
    pages.text(LEFT + 9.5 + length * scale, (top + bottom) / 2, "door", 7)
    pages.y = bottom + 6
    key = "From above, with the left wall at the bottom. Each pallet shows its number, stops and product."
    pages.paragraph(key + " The dark bar is the bulkhead: set it after the front pallets." * (start is not None), 7.5)


def hold(pages: Pages, tour: Tour) -> None:
    boxes, vehicle = tour.route.boxes or (), tour.vehicle
    size = np.array([vehicle.length, vehicle.width, vehicle.height], float)
    if len(boxes) <= TOO_FINE:
        _whole_load(pages, tour, size)
    pages.paragraph(
        "Step by step, as seen from the door. Numbers are the loading order; grey boxes are already in.", 7.5
    )
    pitch = WIDTH / STEPS_ACROSS
    scale = min((pitch - 5) / size[1], 52 / size[2])
    width, height = size[1:] * scale
    steps = loading_steps(boxes)
    for number, (earlier, own) in enumerate(steps):
        if not number % STEPS_ACROSS:
            pages.need(height + 8)
        left, top = LEFT + number % STEPS_ACROSS * pitch, pages.y + 5
        caption = f"box {own[0] + 1}" if len(own) == 1 else f"boxes {own[0] + 1}\u2013{own[-1] + 1}"
        pages.text(left, top - 2.5, f"Step {number + 1}: {caption}", 7.5, bold=True)
        for at in (*earlier, *own):
            box = boxes[at]
            face = (
                left + box.y * scale,
                top + height - (box.z + box.height) * scale,
                box.width * scale,
                box.height * scale,
            )
            _paint(pages, *((stop_colour(tour.position[box.customer]), 0.2, 0) if at in own else (GREY, 0.1, 170)))
            pages.pdf.rect(*face, "DF")
            if at in own:
                pages.label(face, [str(at + 1), f"stop {tour.position[box.customer] + 1}"], 6.5)
        _paint(pages, WHITE, 0.4)
        pages.pdf.rect(left, top, width, height)
        if number % STEPS_ACROSS == STEPS_ACROSS - 1 or number == len(steps) - 1:
            pages.y = top + height + 3


def _whole_load(pages: Pages, tour: Tour, size: np.ndarray) -> None:
    corners = np.array([(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)]) * size @ OBLIQUE
    scale = min(np.array([WIDTH - 30, 62]) / np.ptp(corners, axis=0))
    origin = np.array([LEFT + 8, pages.y]) - corners.min(axis=0) * scale

    def polygon(points: np.ndarray, style: str) -> None:
        pages.pdf.polygon([(float(x), float(y)) for x, y in origin + points @ OBLIQUE * scale], style=style)

    _paint(pages, GREY, 0.1, 150)
    for face, _ in FACES:  # the three far sides of the hold
        polygon((1 - np.array(face)) * size, "DF")
    boxes = tour.route.boxes or ()
    for box in map(boxes.__getitem__, far_to_near(boxes)):
        for face, shade in FACES:
            _paint(pages, [part * shade for part in stop_colour(tour.position[box.customer])], 0.1)
            polygon(np.array([box.x, box.y, box.z]) + np.array(face) * (box.length, box.width, box.height), "DF")
    _paint(pages, WHITE, 0.5)
    polygon(np.array(FACES[1][0]) * size, "D")
    x, y = origin + size * (1, 1, 0.5) @ OBLIQUE * scale
    pages.text(x + 2, y, "door", 7)
    pages.y += np.ptp(corners[:, 1]) * scale + 4
