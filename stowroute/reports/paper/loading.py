"""The loader's sheets for boxes: a card for each step, with a view from the door and one from above."""

from collections import Counter

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.reports.blocks import MOST_LINES
from stowroute.reports.box_steps import UPRIGHT, Step
from stowroute.reports.box_views import corners
from stowroute.reports.details import name_of
from stowroute.reports.paper.pages import LEFT, TICK_BOX, WIDTH, Pages
from stowroute.reports.tours import Tour

Face = tuple[float, float, float, float]  # on the page: left, top, width and height

KEY = (
    "Grey boxes are already in. On the left is the view from the door; on the right, the view from above, with the cab "
    "at the top. A figure such as \u00d73 counts boxes that hide each other. A box on end has its longest edge "
    "upright; one on its side is tipped over in any other way. Three figures count a block along, across and up."
)
ACROSS = 3
PITCH, WORDS, GAP = WIDTH / ACROSS, 17.0, 2.0  # millimetres
VIEW = (PITCH - 3 * GAP) / 2
MOST_CARDS = 600  # a load of more steps gets a table
MOST_COLOURED = 500
MOST_GREY = 200  # in one view: the nearest, which hide the others
WHITE, GREY = "#ffffff", "#e3e3e3"


def steps(pages: Pages, tour: Tour) -> None:
    pages.paragraph(KEY, 7.5)
    views, height = _Views(pages, tour), WORDS + VIEW + 6
    loaded = 0  # blocks
    for number, step in enumerate(tour.steps):
        if not number % ACROSS:
            pages.y += height * bool(number)
            pages.need(height)
            pages.rule(150)
        left = LEFT + number % ACROSS * PITCH
        _words(pages, tour, number + 1, step, left)
        earlier, own = np.arange(loaded), np.arange(loaded, loaded + len(step.blocks))
        views.from_door(left, pages.y + WORDS, earlier, own, tour.colours[step.item.stop])
        views.from_above(left + VIEW + GAP, pages.y + WORDS, earlier, own, tour.colours[step.item.stop])
        loaded += len(step.blocks)
    pages.y += height + 2


def _words(pages: Pages, tour: Tour, number: int, step: Step, left: float) -> None:
    item, room, top = step.item, PITCH - 2 * GAP, pages.y
    high = tour.day.amount(tour.boxes[step.boxes[0]].height, "length")
    fragile = tour.day.box_types[item.kind].fragile
    pages.line(
        left, top + 3.2, f"{TICK_BOX} Step {number}:  {item.number:,} \u00d7 {item.details['sku']}", room, 9, True
    )
    pages.line(left, top + 7, item.details.get("description", ""), room, 8)
    pages.badge((left, top + 8.9, 11, 3.4), f"stop {item.stop + 1}", tour.colours[item.stop], 6.5)
    whose = filter(None, (item.order, name_of(tour.customers[item.stop])))
    pages.line(left + 12, top + 10.6, ", ".join(whose), room - 12, 7)
    pose = f"{step.pose}, {high} high" + ", fragile" * fragile
    pose += f", {step.blocks[0].pattern}" * (len(step.blocks) == 1 < item.number)
    pages.line(left, top + 14.4, pose, room, 7.5, bold=fragile or step.pose != UPRIGHT)


class _Views:
    """Each fits a square of `VIEW`, and has the left wall on its left."""

    def __init__(self, pages: Pages, tour: Tour) -> None:
        self.pages, self.day, vehicle = pages, tour.day, tour.vehicle
        blocks = [block for step in tour.steps for block in step.blocks]
        self.low, self.high = corners(blocks)
        self.grids = np.array([block.grid for block in blocks])
        # The box of an invalid plan may stick out of the hold.
        self.hold = np.maximum([vehicle.length or 1, vehicle.width or 1, vehicle.height or 1], self.high.max(axis=0))

    def from_door(self, left: float, top: float, earlier: np.ndarray, own: np.ndarray, colour: str) -> None:
        low, high, (_, width, height) = self.low, self.high, self.hold
        scale = VIEW / max(width, height)
        faces = np.column_stack([low[:, 1], height - high[:, 2], (high - low)[:, 1:]]) * scale + (left, top, 0, 0)
        self._draw(faces, 0, earlier, own, colour)
        self.pages.paint(WHITE, 0.35)
        self.pages.pdf.rect(left, top, width * scale, height * scale)
        up = low[own, 2].min()
        words = f"from {self.day.amount(up, 'length')} up" if up > TOLERANCE else "from the floor up"
        self.pages.line(left, top + VIEW + 2, words, VIEW, 6.5)

    def from_above(self, left: float, top: float, earlier: np.ndarray, own: np.ndarray, colour: str) -> None:
        """Only the stretch of the hold that the step is in, or its boxes would be too small to make out."""
        low, high, (length, width, height) = self.low, self.high, self.hold
        near, far = low[own, 0].min(), high[own, 0].max()
        side = max(width, height, 1.1 * (far - near))
        first = max(min((near + far - side) / 2, length - side), 0)
        last, scale = min(first + side, length), VIEW / side
        starts, ends = low[:, 0].clip(first, last), high[:, 0].clip(first, last)
        faces = np.column_stack([low[:, 1], starts - first, (high - low)[:, 1], ends - starts]) * scale
        self._draw(faces + np.array([left, top, 0, 0]), 2, earlier[(ends > starts)[earlier]], own, colour)
        right, bottom, pdf = left + width * scale, top + (last - first) * scale, self.pages.pdf
        self.pages.paint(WHITE, 0.35)
        for wall in (left, right):
            pdf.line(wall, top, wall, bottom)
        for edge in [top] * bool(first <= 0) + [bottom] * bool(last >= length - TOLERANCE):
            pdf.line(left, edge, right, edge)
        words = f"{self.day.amount(near, 'length')} from the cab" if near > TOLERANCE else "against the cab"
        self.pages.line(left, top + VIEW + 2, words, VIEW, 6.5)

    def _draw(self, faces: np.ndarray, axis: int, earlier: np.ndarray, own: np.ndarray, colour: str) -> None:
        """As seen along the `axis`. The step's boxes go over all the others, so that none of them is missed."""
        pages, nearness = self.pages, self.high[:, axis]

        def far_to_near(boxes: np.ndarray, most: int) -> list[Face]:
            return list(map(tuple, faces[boxes[np.argsort(nearness[boxes], kind="stable")[-most:]]].round(2).tolist()))

        def once_each(drawn: list[Face]) -> list[Face]:
            return list(dict.fromkeys(drawn[::-1]))[::-1]

        pages.paint(GREY, 0.1, 160)
        for face in once_each(far_to_near(earlier, MOST_GREY)):
            pages.pdf.rect(*face, "DF")
        pages.paint(colour, 0.25)
        counts, grids = Counter[Face](), dict[Face, tuple[int, int]]()
        for face, grid in zip(map(tuple, faces[own].round(2).tolist()), self.grids[own].tolist(), strict=True):
            counts[face] += grid[axis]
            grids[face] = grid[1], grid[2 - axis]
        shown = once_each(far_to_near(own, MOST_COLOURED))
        for face in shown:
            pages.pdf.rect(*face, "DF")
            self._seams(face, *grids[face])
        for at, face in enumerate(shown):
            if counts[face] > 1 and not any(_overlap(face, nearer) for nearer in shown[at + 1 :]):
                pages.label(face, [f"\u00d7{counts[face]}"], 7)

    def _seams(self, face: Face, across: int, down: int) -> None:
        """The lines between a block's boxes."""
        pdf, (left, top, width, height) = self.pages.pdf, face
        if across * down == 1:
            return
        pdf.set_line_width(0.05)
        pdf.set_draw_color(120)
        for x in (left + width * step / across for step in range(1, across if across <= MOST_LINES else 0)):
            pdf.line(x, top, x, top + height)
        for y in (top + height * step / down for step in range(1, down if down <= MOST_LINES else 0)):
            pdf.line(left, y, left + width, y)
        pdf.set_line_width(0.25)
        pdf.set_draw_color(0)


def _overlap(a: Face, b: Face) -> bool:
    return all(min(a[at] + a[at + 2], b[at] + b[at + 2]) - max(a[at], b[at]) > 0.05 for at in (0, 1))
