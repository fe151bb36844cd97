"""A4 pages with text and tables. Lengths are millimetres."""

import re
from bisect import bisect
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import takewhile
from typing import Any

from fpdf import FPDF
from fpdf.drawing import convert_to_device_color

from stowroute.errors import warn
from stowroute.reports.paper import fonts
from stowroute.reports.wording import visible

LEFT, TOP, WIDTH, BOTTOM = 14.0, 14.0, 182.0, 280.0
POINT = 25.4 / 72
SIZE, LINE, PADDING = 8.5, 4.3, 1.3  # of a table: its type in points, the height of a line, the room beside a cell
SMALLEST, SMALLEST_LINE = 4.0, 5.5  # points: of a label in a drawing, and of a line that would else be cut
TABLE_SIZES = (SIZE, 7.5, 6.5)  # the first in which no word is broken
TICK_BOX = "\u2610"
# Latin, Greek and Cyrillic need no shaping, which is slow.
_NEEDS_SHAPING = re.compile("[^\x20-\u02ff\u0370-\u052f\u1e00-\u1fff\u2010-\u2027\u20a0-\u20bf\u2610]")


@cache
def _colour(shade: str | int) -> Any:
    """From #rrggbb, or from a grey of 0 to 255. Making one is slow."""
    return convert_to_device_color(shade)


class Pages:
    """`texts` has every name that will be printed, to choose the fonts by. `y` is where the next thing goes."""

    def __init__(self, title: str, texts: Iterable[str]) -> None:
        self.pdf = pdf = FPDF(format="A4")
        self.title, self.y, self._heading = title, TOP, ("", "")
        pdf.set_auto_page_break(False)
        pdf.alias_nb_pages(None)  # type: ignore[arg-type]
        pdf.set_title(visible(title))
        pdf.c_margin = 0
        pdf.add_font("sans", "", fonts.REGULAR)
        pdf.add_font("sans", "B", fonts.BOLD)
        self._letters = set(visible("".join(texts))) - {"\n"}
        self._foreign = fonts.lacking(fonts.REGULAR, self._letters) | fonts.lacking(fonts.BOLD, self._letters)
        files, missing = fonts.fallbacks(self._foreign)
        for number, file in enumerate(files):
            pdf.add_font(f"other{number}", "", file)
        if files:
            pdf.set_fallback_fonts([f"other{number}" for number in range(len(files))], exact_match=False)
        if missing:
            warn(
                f"no font here has {''.join(sorted(missing)[:12])!r}, so the PDF gives their codes; install Noto fonts"
            )
        self._codes = {ord(letter): f"[U+{ord(letter):04X}]" for letter in missing}
        self._width = cache(self._measure)

    def _shown(self, text: str) -> str:
        return visible(text).replace("\n", " ").translate(self._codes)

    def is_simple(self, text: str) -> bool:
        return not _NEEDS_SHAPING.search(text) and self._foreign.isdisjoint(text)

    def _measure(self, text: str, bold: bool) -> float:
        """At a size of one point."""
        if self.is_simple(text := self._shown(text)):
            widths: Any = self.pdf.fonts["sansB" if bold else "sans"].cw
            return sum(widths[ord(letter)] for letter in text) / 1000 * POINT
        self.pdf.set_font("sans", "B" * bold, 10)
        self.pdf.set_text_shaping(True)
        width = self.pdf.get_string_width(text) / 10
        self.pdf.set_text_shaping(False)
        return width

    def text(self, x: float, y: float, text: str, size: float = SIZE, bold: bool = False, align: float = 0) -> None:
        """`y` is the middle of the line. `align` is 0 for left, 0.5 for centred and 1 for right."""
        x -= align * size * self._width(text, bold)
        self.pdf.set_font("sans", "B" * bold, size)
        if self.is_simple(text := self._shown(text)):
            self.pdf.text(x, y + 0.35 * size * POINT, text)
            return
        # Puts the font on the page. A cell that starts in a fallback font would do so only inside a saved graphics
        # state, which fpdf2 2.9 forgets, and the text after it would be drawn in whichever font came before.
        self.pdf.text(x, y, "")
        self.pdf.set_text_shaping(True)
        self.pdf.set_xy(x, y - 0.45 * size * POINT)
        self.pdf.cell(h=size * POINT, text=text)
        self.pdf.set_text_shaping(False)

    def width(self, text: str, size: float = SIZE, bold: bool = False) -> float:
        return size * self._width(text, bold)

    def line(
        self, x: float, y: float, text: str, room: float, size: float, bold: bool = False, align: float = 0
    ) -> None:
        """One line within `room`: in smaller type if need be, and then cut short."""
        size = min(size, max(room / (self._width(text, bold) or 1), min(size, SMALLEST_LINE)))
        if self.width(text, size, bold) > room + 1e-6:
            fits = bisect(range(min(len(text), 300)), room, key=lambda n: self.width(text[:n] + "\u2026", size, bold))
            text = text[: max(fits - 1, 0)] + "\u2026"
        if text:
            self.text(x, y, text, size, bold, align)

    def paint(self, fill: str, outline: float, grey: int = 0) -> None:
        """For the shapes that follow."""
        self.pdf.set_fill_color(_colour(fill))
        self.pdf.set_draw_color(_colour(grey))
        self.pdf.set_line_width(outline)

    def badge(self, box: tuple[float, float, float, float], text: str, colour: str, size: float) -> None:
        self.paint(colour, 0.1)
        self.pdf.rect(*box, "F")
        self.label(box, [text], size)

    def rule(self, grey: int, thickness: float = 0.15) -> None:
        self.pdf.set_draw_color(_colour(grey))
        self.pdf.set_line_width(thickness)
        self.pdf.line(LEFT, self.y, LEFT + WIDTH, self.y)

    def band(self, text: str) -> None:
        """A heading on a grey strip across the page."""
        self.paint("#e8e8e8", 0.1)
        self.pdf.rect(LEFT, self.y + 0.3, WIDTH, 5.4, "F")
        self.line(LEFT + PADDING, self.y + 3, text, WIDTH - 2 * PADDING, 9, bold=True)
        self.y += 6

    def label(self, box: Sequence[float], lines: Sequence[str], size: float = 7) -> None:
        """Centred in (x, y, width, height): as many of the lines as can be read there, the first in bold."""
        x, y, width, height = box
        for count in range(len(lines), 0, -1):
            sizes = [
                min(size, (width - 0.6) / (self._width(text, not at) or 1)) for at, text in enumerate(lines[:count])
            ]
            if min(*sizes, tallest := height / count / POINT / 1.2) >= SMALLEST:
                for at, (text, own) in enumerate(zip(lines, sizes, strict=False)):
                    middle = y + height / 2 + (at - (count - 1) / 2) * min(size, tallest) * POINT * 1.2
                    self.text(x + width / 2, middle, text, min(own, tallest), not at, 0.5)
                return

    def wrapped(self, text: str, width: float, size: float = SIZE, bold: bool = False) -> list[str]:
        lines, room = [], width / size + 1e-9
        for paragraph in text.split("\n"):
            line = ""
            for word in [paragraph] if self._width(paragraph, bold) <= room else re.findall(r"[^ ]+ *| +", paragraph):
                for part in [word] if self._width(word.rstrip(), bold) <= room else word:
                    if line and self._width((line + part).rstrip(), bold) > room:
                        lines.append(line.rstrip())
                        line = ""
                    line += part
            lines.append(line.rstrip())
        return lines

    def start(self, heading: str, facts: str, bookmark: str | None = None) -> None:
        self._heading = heading, facts
        self._turn("")
        if bookmark:
            self.pdf.start_section(visible(bookmark))

    def _turn(self, suffix: str) -> None:
        self.pdf.add_page()
        self.text(LEFT, BOTTOM + 7, self.wrapped(self.title, WIDTH - 30, 7)[0], 7)
        self.text(LEFT + WIDTH, BOTTOM + 7, f"page {self.pdf.page}", 7, align=1)
        self.y = TOP
        for text, size, bold in ((self._heading[0] + suffix, 13, True), (self._heading[1], 9, False)):
            for line in self.wrapped(text[:300], WIDTH, size, bold) if text else ():
                self.text(LEFT, self.y + size * POINT * 0.7, line, size, bold)
                self.y += size * POINT * 1.4
        self.y += 3

    def need(self, height: float) -> bool:
        """Turns the page if there is less room, and says whether it did."""
        if full := self.y + height > BOTTOM:
            self._turn(" (continued)")
        return full

    def paragraph(self, text: str, size: float = SIZE, bold: bool = False) -> None:
        for line in self.wrapped(text, WIDTH, size, bold):
            self.need(size * POINT * 1.4)
            self.text(LEFT, self.y + size * POINT * 0.7, line, size, bold)
            self.y += size * POINT * 1.4
        self.y += 2

    def table(
        self, header: Sequence[str], rows: Sequence[Sequence[str] | str], right: Sequence[bool], roomy: bool = False
    ) -> None:
        """Cells wrap. A row that is one text heads those after it, and is repeated on each page, as the header is."""
        size, widths = self._column_widths(header, [row for row in rows if not isinstance(row, str)])
        heading, room = "", 0.7 * roomy

        def lines_of(cells: Sequence[str], bold: bool) -> list[list[str]]:
            return [self.wrapped(c, w - 2 * PADDING, size, bold) for c, w in zip(cells, widths, strict=True)]

        def make_room(height: float) -> None:
            if self.need(height):
                draw(head, True)
                if heading:
                    self.band(f"{heading} (continued)")

        def draw(cells: list[list[str]], bold: bool) -> None:
            self.y += room
            for at in range(max(map(len, cells))):
                if not bold:
                    make_room(LINE)
                x = LEFT
                for lines, width, is_right in zip(cells, widths, right, strict=True):
                    if at < len(lines) and lines[at]:
                        edge = x + (width - PADDING if is_right else PADDING)
                        own = 12 if lines[at] == TICK_BOX else size
                        self.text(edge, self.y + LINE / 2 + 0.3, lines[at], own, bold, is_right)
                    x += width
                self.y += LINE
            self.y += 0.6 + room
            self.rule(*((0, 0.3) if bold else (190, 0.1)))

        head = lines_of([title[:60] for title in header], True)
        self.need((max(map(len, head)) + 3) * LINE)
        draw(head, True)
        for at, row in enumerate(rows):
            if isinstance(row, str):
                heading, own = "", takewhile(lambda later: not isinstance(later, str), rows[at + 1 : at + 9])
                make_room(6 + sum(1 for _ in own) * (LINE + 0.6 + 2 * room))  # a short group stays on one page
                self.band(heading := row)
            else:
                cells = lines_of(row, False)
                make_room(min(max(map(len, cells)), 20) * LINE + room)
                draw(cells, False)
        self.y += 4

    def _column_widths(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> tuple[float, list[float]]:
        """The type's size, and each column's width. The widest give way if need be, and all share what is spare."""
        lines, words = [], []
        for title, *cells in zip(header, *rows, strict=True):
            titles = [0, *(self._width(word, True) for word in title.split())]
            texts = {line for cell in cells for line in cell.split("\n")}
            lines.append(max([*titles, *(self._width(line, False) for line in texts)]))
            words.append(max([*titles, *(self._width(word[:14], False) for line in texts for word in line.split())]))
        room = WIDTH - 2 * PADDING * len(header)
        size = next((size for size in TABLE_SIZES if size * sum(words) <= 0.92 * room), TABLE_SIZES[-1])
        wanted = [size * width + 2 * PADDING for width in lines]
        spare, cap = WIDTH, WIDTH
        for done, width in enumerate(sorted(wanted)):
            cap = min(cap, spare / (len(wanted) - done)) if width > spare / (len(wanted) - done) else cap
            spare -= min(width, cap)
        shares = [bool(title.strip()) for title in header]  # tick boxes have no title, and stay beside their lines
        return size, [min(width, cap) + spare * own / sum(shares) for width, own in zip(wanted, shares, strict=True)]
