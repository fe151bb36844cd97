"""Measures in Chromium how long a day's page takes to open, and a frame of 5,000 mixed boxes as they turn."""

import argparse
import random
import shutil
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from itertools import count
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import stowroute
from stowroute.reports.tours import Day
from stowroute.reports.web.overview import overview
from stowroute.reports.web.scenes import scene

BOXES, STOPS, WIDTH, HEIGHT = 5000, 25, 245, 270
SIDES = (18, 22, 26, 31, 35)
# An arrow key in every frame, as a drag would give. The result is the time from each frame to the next.
TURNING = """async (canvas) => {
  const times = [];
  for (let frame = 0; frame <= 150; frame++) {
    canvas.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
    await new Promise(requestAnimationFrame);
    times.push(performance.now());
  }
  return times.slice(1).map((time, at) => time - times[at]);
}"""


def mixed_hold() -> tuple[stowroute.Instance, stowroute.Plan]:
    """Walls of stacks, in which no box is like its neighbour: so none join into blocks, and each is drawn."""
    rng, boxes, x = random.Random(1), list[dict[str, object]](), 0

    def row(room: int) -> list[tuple[int, int]]:
        parts, used, side = [], 0, 0
        while used + (side := rng.choice([other for other in SIDES if other != side])) <= room:
            parts.append((used, side))
            used += side
        return parts

    for wall in count():
        length = SIDES[wall % len(SIDES)]
        for y, width in row(WIDTH):
            for z, height in row(HEIGHT):
                place = {"x": x, "y": y, "z": z, "length": length, "width": width, "height": height}
                stop = STOPS - min(len(boxes), BOXES - 1) * STOPS // BOXES
                boxes.append({"customer": str(stop), "type": f"{length}x{width}x{height}"} | place)
        x += length
        if len(boxes) >= BOXES:
            break
    del boxes[BOXES:]

    def order_of(name: str) -> list[dict[str, object]]:
        counts = Counter(box["type"] for box in boxes if box["customer"] == name)
        return [{"type": kind, "count": number} for kind, number in counts.items()]

    names = [str(stop + 1) for stop in range(STOPS)]
    kinds = {box["type"]: {side: box[side] for side in ("length", "width", "height")} for box in boxes}
    instance = stowroute.Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": name, "x": int(name), "y": 0, "boxes": order_of(name)} for name in names],
        box_types=[{"id": name, "weight": 0} | sides for name, sides in kinds.items()],
        vehicle_types=[{"id": "trailer", "length": x, "width": WIDTH, "height": HEIGHT}],
    )
    route = {"vehicle_type": "trailer", "stops": [{"customer": name} for name in names], "boxes": boxes}
    return instance, stowroute.Plan(status="feasible", cost=2 * STOPS, distance=2 * STOPS, vehicles=1, routes=[route])


def cpu_time(work: Callable[[], object]) -> str:
    began = time.process_time()
    work()
    return f"{1000 * (time.process_time() - began):.0f} ms"


def opening(page: Page, path: Path, instance: stowroute.Instance, plan: stowroute.Plan) -> None:
    print(f"{len(instance.customers):,} customers, CPU time:")
    print(f"  the day's data {cpu_time(lambda: overview(Day(instance, plan)))}")
    longest = max(Day(instance, plan).tours, key=lambda tour: len(tour.customers))
    print(f"  the longest route's scene {cpu_time(lambda: scene(longest))}")
    print(f"  the page {cpu_time(lambda: stowroute.report(instance, plan, path))}, {path.stat().st_size / 1e6:.1f} MB")
    page.goto(path.as_uri())
    painted = page.evaluate(
        "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
    )
    print(f"it is drawn {painted:.0f} ms after it is opened")


def turning(page: Page, path: Path) -> None:
    stowroute.report(*mixed_hold(), path)
    page.goto(path.as_uri())
    pieces = page.evaluate("JSON.parse(document.getElementById('data').textContent).scenes[0].load.pieces.length")
    meter = page.context.new_cdp_session(page)
    meter.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        return next(m["value"] for m in meter.send("Performance.getMetrics")["metrics"] if m["name"] == "TaskDuration")

    for where in ("on the page", "on the full screen"):
        page.wait_for_timeout(500)
        before = busy()
        frames = page.locator("#load canvas").evaluate(TURNING)
        print(f"{pieces:,} boxes turning {where}: {1000 * (busy() - before) / len(frames):.1f} ms of CPU time a frame")
        print(f"  from frame to frame: median {statistics.median(frames):.1f} ms, at most {max(frames):.1f} ms")
        page.click("#load .enlarge")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("plan", type=Path, nargs="?", help="without one, the day is solved for 5 s")
    options = parser.parse_args()
    instance = stowroute.read(options.day)
    plan = stowroute.read_plan(options.plan) if options.plan else stowroute.solve(instance, 5)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True)
        opening(page, Path(scratch, "day.html"), instance, plan)
        turning(page, Path(scratch, "hold.html"))


if __name__ == "__main__":
    main()
