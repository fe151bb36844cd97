"""Times the reading of a simulated export, as CSV and as a workbook.

python scripts/large_export.py [ROWS]
"""

import csv
import sys
import tempfile
import time
from pathlib import Path

import openpyxl

import stowroute

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
LINES = 10  # of each customer


def rows(count: int) -> list[list[object]]:
    header = next(csv.reader((EXAMPLES / "orders.csv").read_text("utf-8-sig").splitlines()))
    made: list[list[object]] = [list(header)]
    for line in range(count):
        n, item = line // LINES, line * 7 % 3000
        place = [round(51.3 + n % 101 / 300, 5), round(-2.8 + n % 103 / 200, 5)]
        customer = [f"SO-{n}", f"{n:06}", f"Site {n}", f"{n} Example Road", f"0117 496 {n % 1000:04}", *place]
        goods = [f"A{item}", f"Article {item}", ("Ambient", "Chilled", "Frozen")[item % 3], 1 + line % 9]
        made.append([*customer, "07:00", "12:00", 15, *goods, 2 + item % 150 / 10, 5 + item % 40, None])
    return made


def save(table: list[list[object]], path: Path) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(table)
        return
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in table:
        sheet.append(row)
    book.save(path)


def main() -> None:
    table = rows(int(sys.argv[1]) if sys.argv[1:] else 100_000)
    with tempfile.TemporaryDirectory() as folder:
        for path in (Path(folder, "orders.csv"), Path(folder, "orders.xlsx")):
            save(table, path)
            began, used = time.perf_counter(), time.process_time()
            day = stowroute.read_instance(path, setup=EXAMPLES / "depot.xlsx")
            took = f"{time.perf_counter() - began:.1f} s ({time.process_time() - used:.1f} s of processor)"
            print(f"{path.suffix}: {sum(len(c.goods) for c in day.customers):,} lines in {took}", flush=True)
            del day


if __name__ == "__main__":
    main()
