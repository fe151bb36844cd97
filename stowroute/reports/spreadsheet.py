"""The paper's tables as a workbook, with all vehicles on each sheet. Each sheet filters, and prints one page wide."""

import io
import re
from datetime import timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from stowroute.instances.clock import LAST_SECOND, seconds_in
from stowroute.reports import lists, marks
from stowroute.reports.bounds import rounded_down
from stowroute.reports.details import OF_A_LINE, OF_A_PLACE, as_columns, printed
from stowroute.reports.lists import Listing
from stowroute.reports.tours import Day
from stowroute.reports.wording import excess_of, with_unit

NARROWEST, WIDEST, UPRIGHT_PAGE = 8, 50, 90  # letters
A4 = 9
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
WRAPPED = Alignment(wrap_text=True, vertical="top")


def render(day: Day) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "Stowroute"
    scale = seconds_in(day.instance.units.time)
    for name, listing in _sheets(day).items():
        header, rows = _with_details(day, listing)
        _write(book.create_sheet(name), header, [[_stored(value, scale) for value in row] for row in rows])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def _sheets(day: Day) -> dict[str, Listing]:
    sheets = {"broken rules": Listing(["this plan is invalid"], [[f] for f in day.faults])} if day.faults else {}
    sheets |= {"doubts": lists.doubts(day)} if day.doubts else {}
    sheets |= {"unserved": lists.unserved(day)} if day.plan.unserved else {}
    sheets |= {"skipped": lists.skipped(day)} if day.skipped else {}
    sheets |= {"left": lists.left(day)} if day.left else {}
    if notes := [*marks.of_day(day), *(day.revision.in_words if day.revision else ())]:
        sheets["replan"] = Listing(["about this plan"], [[note] for note in notes])
    sheets |= {"changes": changes} if (changes := lists.changes(day)).rows else {}
    sheets[f"{day.noun}s"] = lists.routes(day)
    sheets |= {"vehicles": lists.vehicles(day), "timeline": lists.timelines(day)} if day.fleet else {}
    for tour in day.tours:
        for name, listing in lists.listings(tour).items():
            sheet = sheets.setdefault(name, Listing([day.noun, *listing.header], []))
            sheet.rows.extend([tour.number, *row] for row in listing.rows)
    sheets["costs"] = lists.costs(day)
    sheets |= {"savings": savings} if (savings := lists.savings(day)).rows else {}
    if day.plan.bound and (excess := excess_of(day.plan)) and not day.faults:
        header = [with_unit(name, day.instance.units.cost) for name in ("cost", "bound")]
        sheets["bound"] = Listing([*header, "the cost is"], [[day.plan.cost, rounded_down(day.plan.bound), excess]])
    return sheets


def _with_details(day: Day, listing: Listing) -> Listing:
    """The column of details becomes a column for each that may be printed, as these sheets are made to be."""
    if lists.DETAILS not in listing.header:
        return listing
    at = listing.header.index(lists.DETAILS)
    given = (row[at] or {} for row in listing.rows)
    ours = lists.RULES, lists.CHANGE, lists.MAP_LINK
    shown = (printed(day.instance, own) | {key: own[key] for key in ours if key in own} for own in given)
    headers, cells = as_columns(shown, (*OF_A_PLACE, *OF_A_LINE), listing.header)
    own = sum(header in (*OF_A_PLACE, *OF_A_LINE) for header in headers)  # these stay here, and the rest go last
    spread: list[list[Any]] = [headers, *cells]
    header, *rows = (
        [*row[:at], *texts[:own], *row[at + 1 :], *texts[own:]]
        for row, texts in zip((listing.header, *listing.rows), spread, strict=True)
    )
    return Listing(header, rows)


def _stored(value: Any, scale: int | None) -> Any:
    if isinstance(value, lists.Time) and scale and 0 <= value * scale < LAST_SECOND:
        return timedelta(minutes=int(value * scale + 1e-4) // 60)
    if isinstance(value, str):
        return value.replace("\n", "; ") or None
    return round(value, 2 if isinstance(value, lists.Money) else 3) if isinstance(value, float) else value


def _write(sheet: Any, header: list[str], rows: list[list[Any]]) -> None:
    longest = [
        max([len(title) + 2, *(len(row[at]) for row in rows if isinstance(row[at], str))])  # 2 for the filter's button
        for at, title in enumerate(header)
    ]
    widths = [min(max(letters, NARROWEST), WIDEST) + 2 for letters in longest]
    for at, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(at)].width = width
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight, sheet.page_setup.paperSize = 1, 0, A4
    sheet.page_setup.orientation = "landscape" if sum(widths) > UPRIGHT_PAGE else "portrait"
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.print_options.gridLines = True
    titles = [_cell(sheet, title) for title in header]
    for title in titles:
        title.font, title.fill = Font(name="Calibri", bold=True), PatternFill("solid", fgColor="DDE7F0")
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        text = NOT_IN_XML.sub("\ufffd", value)
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.number_format = "s", "@"  # never a formula or an error, even after editing
        if len(text) > WIDEST:
            cell.alignment = WRAPPED
    elif isinstance(value, timedelta):
        cell = WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
        cell.number_format = "[h]:mm"
    else:
        return value
    return cell
