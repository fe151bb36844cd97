"""Measures in Chromium how long the board takes to open a day, and to show what a dragged stop does."""

import argparse
import random
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright
from service_trials import PATIENCE, LocalService

DRAGS = 10
# Each time is taken in the page, and ends once the frame with the new content has been painted.
STOPWATCH = """
const painted = (done) => requestAnimationFrame(() => setTimeout(() => done(performance.now())));
const changeOf = (isShown) => new Promise((done) => new MutationObserver((_, observer) => {
  if (!isShown()) return;
  observer.disconnect();
  painted(done);
}).observe(document, { childList: true, subtree: true }));
window.opened = changeOf(() => document.querySelector("#stops li.stop"));
addEventListener("pointerup", ({ timeStamp }) => {
  const parts = () => ["#effect p", "#stops ol"].map((part) => document.querySelector(part)), old = parts();
  window.shown = changeOf(() => parts().every((part, at) => part !== old[at])).then((now) => now - timeStamp);
}, true);
"""


def opened(browser: Browser, link: str, when: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(1000 * PATIENCE)
    page.add_init_script(STOPWATCH)
    page.goto(link)
    print(f"the board is drawn {page.evaluate('window.opened') / 1000:.2f} s after it is opened, {when}")
    return page


def drag(page: Page, rng: random.Random, is_read: bool = False) -> float:
    """Seconds from dropping a stop on another vehicle to seeing its new load, times and cost."""
    page.locator("#stops [data-stop] .badge").first.hover()
    page.mouse.down()
    rows = page.locator("#timeline [data-vehicle]:not(.lit):has(button) .who")
    row = rows.nth(rng.randrange(rows.count()))
    row.evaluate("(row) => row.scrollIntoView({ block: 'center' })")
    box = row.bounding_box()
    assert box
    page.mouse.move(box["x"] + 20, box["y"] + box["height"] / 2)
    if is_read:
        page.wait_for_selector(".ghost .cost")
    page.mouse.up()
    seconds = float(page.evaluate("window.shown")) / 1000
    with page.expect_response("**/undo?*"):
        page.click("#undo")
    page.wait_for_selector("body:not(.working) #route:not([aria-busy])")
    return seconds


def drags(page: Page, when: str) -> None:
    rng = random.Random(0)
    for is_read, how in ((False, "at once"), (True, "once its label has the cost")):
        times = [drag(page, rng, is_read) for _ in range(DRAGS)]
        print(f"a stop dropped {how}, {when}: median {statistics.median(times):.2f} s, at most {max(times):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path, help="an instance file; it is solved for 5 s")
    day = parser.parse_args().day
    with tempfile.TemporaryDirectory() as folder, LocalService(Path(folder)) as service, sync_playwright() as driver:
        path = service.planned(day.name, day.read_bytes(), time_limit=5)
        service.kill()
        service.start()
        service.http.get("/health")
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        link = f"{service.link}&scenario={path.split('/')[1]}"
        page = opened(browser, link, "by a service that has just started")
        print(f"a stop dropped straight after that, while the solver loads: {drag(page, random.Random(1)):.2f} s")
        page.close()
        page = opened(browser, link, "again")
        drags(page, "alone")
        other = service.ask("POST", f"{path}/copy", {})
        job = service.ask("POST", f"scenarios/{other['id']}/solve", {"version": other["version"], "time_limit": 600})
        while not service.ask("GET", f"jobs/{job['id']}")["plans"]:
            time.sleep(0.2)
        opened(browser, link, "beside a job").close()
        drags(page, "beside a job")
        service.ask("POST", f"jobs/{job['id']}/stop")


if __name__ == "__main__":
    main()
