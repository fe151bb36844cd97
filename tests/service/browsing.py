"""A planner at the board, in a real browser."""

import json
from contextlib import contextmanager

from playwright.sync_api import expect

DESK, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 780}
PATIENCE = 300_000  # ms, since a first job or edit compiles
DROP = """async ([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    for (const type of ["dragover", "drop"]) {
        document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
    }
}"""


class Seat:
    """One window on the board. Its `trouble` is each script error, alert, breach of policy and call to elsewhere."""

    def __init__(self, browser, service, path=None, viewport=DESK, **options):
        self.service, self.path, self.trouble = service, path, []
        self.page = page = browser.new_page(viewport=viewport, **options)
        page.set_default_timeout(PATIENCE)
        for event in ("pageerror", "dialog"):
            page.on(event, lambda message: self.trouble.append(message))
        page.on("console", lambda log: "Failed to load resource" in log.text or self.trouble.append(log.text))
        own = (service.url, f"blob:{service.url}")
        page.on("request", lambda request: request.url.startswith(own) or self.trouble.append(request.url))
        page.goto(service.link + (f"&scenario={path.split('/')[1]}" if path else ""))
        page.wait_for_selector("#stops li.stop" if path else "#choose", state="attached" if path else "visible")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).last

    def press(self, *names):
        for name in names:
            self.button(name).click()

    def field(self, label):
        return self.page.locator("dialog").get_by_label(label, exact=True)

    def sees(self, selector, text):
        expect(self.page.locator(selector).first).to_contain_text(text, timeout=PATIENCE)

    def middle(self, selector, down=0.5):
        box = self.page.locator(selector).first.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] * down

    def hover(self, source, target, down=0.5):
        self.page.mouse.move(*self.middle(source))
        self.page.mouse.down()
        self.page.mouse.move(*self.middle(target, down), steps=3)

    def drag(self, source, target, down=0.5):
        with self.changing():
            self.hover(source, target, down)
            self.page.mouse.up()

    @contextmanager
    def changing(self):
        """Until the board shows the change that is made in this block."""
        with self.page.expect_response(lambda r: r.request.method == "POST" and "preview" not in r.request.post_data):
            yield
        self.page.wait_for_selector("body:not(.working) #route:not([aria-busy])", state="attached")

    def key(self, key):
        with self.changing():
            self.page.keyboard.press(key)

    def drop(self, name, text):
        self.page.evaluate(DROP, [name, text])

    def downloaded(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path().read_bytes()

    def stop_planning(self):
        self.sees("#run", "best so far")
        self.press("Stop")
        self.page.wait_for_selector("#run", state="hidden")

    @property
    def listed(self):
        return self.page.locator("#stops .name").all_text_contents()

    @property
    def plan(self):
        return self.service.ask("GET", f"{self.path}/files/plan")

    @property
    def routes(self):
        return [[stop["customer"] for stop in route["stops"]] for route in self.plan["routes"]]


def laid_out(service, day, routes):
    """The path of a scenario with just these routes, by their vehicles. No job is run."""
    upload = service.upload("day.json", json.dumps(day).encode())
    (scenario,) = service.ask("POST", "days", {"upload": upload})["scenarios"]
    path, moves = f"scenarios/{scenario['id']}", []
    for number, (vehicle, (first, *others)) in enumerate(routes.items(), 1):
        moves.append({"move": "start_route", "customer": first, "vehicle": vehicle})
        moves += [{"move": "put", "customer": id, "route": number, "position": at} for at, id in enumerate(others, 2)]
    service.ask("POST", f"{path}/edits", {"version": scenario["version"], "moves": moves})
    return path
