"""The board's API: from an export to a driver's link."""

import io
import json
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

import stowroute
from scripts.service_trials import LocalService, is_valid, simulated
from stowroute.roads.maps import extra
from tests.builders import ROOT
from tests.roads.conftest import SQUARE, as_osm, needs

QUICK = {"iterations": 200, "method": "lns", "workers": 1}
MARKUP = "</script><img src=x onerror=alert(1)>"
EXPORT = """Account,Customer Name,Latitude,Longitude,Weight kg
A1,Harbour Café,51.45,-2.59,120
A2,Mill Bakery,51.46,-2.57,80
A3,Corner Shop,51.44,-2.60,60
"""


def named_day(count=12):
    day = simulated(count)
    day["vehicle_types"][0]["names"] = ["Ann", "Bo", "Cy", "Di", "Ed"]
    return day


class Planner:
    """One person's view of a scenario."""

    def __init__(self, service, day=None, path=None):
        self.service, self.path = service, path or service.planned("day.json", json.dumps(day).encode())
        self.look()

    def look(self):
        self.state = self.service.ask("GET", self.path)
        return self.state

    def send(self, action, **body):
        body = {"version": self.state["scenario"]["version"], **body}
        return self.service.http.post(f"/api/{self.path}/{action}", json=body)

    def do(self, action, **body):
        answer = self.send(action, **body)
        assert answer.is_success, answer.text
        self.state = answer.json()
        return self.state

    def run(self, task, **body):
        answer = self.send(task, **QUICK | body)
        assert answer.status_code == 202 and self.service.ended(answer.json())["status"] == "done", answer.text
        return self.look()

    def file(self, document):
        return self.service.ask("GET", f"{self.path}/files/{document}")

    @property
    def routes(self):
        return [[stop["customer"] for stop in route["stops"]] for route in self.file("plan")["routes"]]


def put(customer, route):
    return {"move": "put", "customer": customer, "route": route}


def test_the_first_export_and_a_later_one(service):
    upload = service.upload("../orders.csv", EXPORT.encode())
    assert "set-up" in service.ask("POST", "trial", {"upload": upload})["faults"][0]["message"]
    proposal = service.ask("POST", "proposal", {"upload": upload})
    tables = proposal["tables"]
    assert proposal["cargo"] == "weight" and ["Latitude", "lat"] in [row[:2] for row in tables["columns"]["rows"]]
    (doubt,) = service.ask("POST", "trial", {"upload": upload, "setup": {"tables": tables}})["doubts"]
    assert "still the examples" in doubt["message"]
    tables["doubts"]["rows"], count = [], tables["vehicles"]["header"].index("count")
    tables["vehicles"]["rows"][1][count] = "many"
    (fault,) = service.ask("POST", "trial", {"upload": upload, "setup": {"tables": tables}})["faults"]
    assert [fault[key] for key in ("file", "sheet", "row", "column")] == ["setup", "vehicles", 3, count]
    assert "stowroute-data" not in fault["message"]
    tables["vehicles"]["rows"][1][count] = "3"
    kept = service.ask("PUT", "setup", {"version": 0, "tables": tables})
    assert service.http.put("/api/setup", json={"version": 0, "tables": tables}).status_code == 409

    day = service.ask("POST", "days", {"upload": upload})
    planner = Planner(service, path=f"scenarios/{day['scenarios'][0]['id']}")
    assert (day["name"], len(planner.state["unplanned"])) == ("orders", 3)
    assert {free["vehicle"]: free["count"] for free in planner.state["free_vehicles"]} == {"rigid": 4, "van": 3}
    service.ask("PUT", "setup", {"version": 1, "tables": kept["tables"]})
    again = service.ask("POST", "days", {"upload": upload})["scenarios"][0]["id"]
    assert service.ask("GET", f"scenarios/{again}/files/instance") == planner.file("instance")

    spoilt = service.upload("orders.csv", EXPORT.replace("80", "lots").encode())
    (fault,) = service.ask("POST", "trial", {"upload": spoilt})["faults"]
    (sheet,) = service.ask("GET", f"uploads/{spoilt}/rows", first=fault["row"], count=1)
    assert (fault["file"], fault["sheet"], sheet["rows"][0][1][fault["column"]]) == ("orders", sheet["sheet"], "lots")
    assert service.http.post("/api/days", json={"upload": spoilt}).status_code == 422
    far = service.upload("orders.csv", (EXPORT + "A4,Far,-2.6,51.4,10\n").encode())
    assert [(d["customer"], d["row"]) for d in service.ask("POST", "trial", {"upload": far})["doubts"]] == [("A4", 5)]


def test_a_file_of_the_folder_with_an_uploaded_setup(service):
    for name in ("orders.csv", "depot.xlsx"):
        shutil.copy(ROOT / "examples" / name, service.folder)
    taken = {file["name"]: service.ask("POST", f"files/{file['id']}/upload") for file in service.ask("GET", "files")}
    setup = {"upload": taken["depot.xlsx"]["id"]}
    day = service.ask("POST", "days", {"upload": taken["orders.csv"]["id"], "setup": setup})
    fields = service.ask("GET", f"scenarios/{day['scenarios'][0]['id']}/files/instance")
    read = stowroute.read(ROOT / "examples/orders.csv", setup=ROOT / "examples/depot.xlsx")
    assert taken["orders.csv"]["needs_setup"] and stowroute.Instance(**fields | {"name": read.name}) == read
    later = service.ask("PUT", f"days/{day['id']}/orders", {"version": 1, "upload": taken["orders.csv"]["id"]})
    assert (later["version"], later["cargo"]) == (2, "pallets")
    service.ask("DELETE", f"days/{day['id']}")
    assert service.http.get(f"/api/scenarios/{day['scenarios'][0]['id']}").status_code == 404


def test_edits_with_their_cost_undo_and_redo(service):
    planner = Planner(service, named_day())
    first, cost = planner.routes, planner.state["figures"]["cost"]
    assert len(planner.state["free_vehicles"]) == 5 - len(first)
    moves = [put(name, 2) for name in first[0]]
    assert planner.send("edits", moves=moves, preview=True).json()["violations"] and planner.routes == first
    state = planner.do("edits", moves=moves)
    assert state["effect"]["cost"] == pytest.approx(planner.file("plan")["cost"] - cost)
    assert state["figures"]["status"] == "invalid" and state["overview"]["routes"][0]["isBroken"]
    assert {stop["id"] for stop in state["scene"]["stops"]} == {*first[0], *first[1]}
    assert planner.do("undo")["scenario"]["redo"] and planner.routes == first
    assert planner.do("redo")["violations"] == state["violations"]
    planner.do("undo")
    state = planner.do("edits", moves=[{"move": "take_off", "customer": "c1"}])
    assert [entry["customer"] for entry in state["unplanned"]] == ["c1"] and planner.send("redo").status_code == 409
    slot = service.ask("GET", f"{planner.path}/places", customer="c1")["slots"][0]
    assert planner.do("edits", moves=[slot["move"]])["effect"]["cost"] == pytest.approx(slot["cost"])
    assert is_valid(planner.file("instance"), planner.file("plan"))
    assert planner.send("edits", moves=[put("nobody", 1)]).status_code == 422


def test_two_people_never_overwrite_each_other(service):
    one = Planner(service, simulated(12))
    people = [Planner(service, path=one.path) for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda own: own.send("edits", moves=[{"move": "reverse", "route": 1}]), people))
    assert sorted(answer.status_code for answer in answers) == [200, *[409] * 5]
    one.look()
    version = one.do("undo")["scenario"]["version"]
    late = people[0].send("undo")
    assert (late.status_code, late.json()["version"]) == (409, version)


def test_a_job_leaves_the_edits_that_were_made_while_it_ran(service):
    planner = Planner(service, simulated(60))
    job = planner.send("solve", time_limit=600, workers=1).json()
    assert planner.send("solve").status_code == 409
    while not (best := service.http.get(f"/api/jobs/{job['id']}/state")).is_success:
        assert best.status_code == 404 and not service.ask("GET", f"jobs/{job['id']}")["ended"]
    planner.do("edits", moves=[{"move": "take_off", "customer": "c1"}])
    job = service.ask("POST", f"jobs/{job['id']}/stop")
    beside = Planner(service, path=f"scenarios/{job['scenario']}")
    assert (planner.look()["figures"]["unserved"], beside.state["figures"]["unserved"]) == (1, 0)
    comparison = service.ask("GET", f"{beside.path}/comparison", since=planner.state["scenario"]["step"])
    assert "c1: unserved > " in comparison["words"] and comparison["difference"]["changes"]


def test_rules_are_judged_mended_and_outlast_late_orders(service):
    planner = Planner(service, day := named_day())
    name, spare = planner.routes[0][0], planner.state["free_vehicles"][0]["vehicle"]
    assert planner.send("rules", customers={name: {"vehicle": "Nobody"}}).status_code == 422
    state = planner.do("rules", customers={name: {"vehicle": spare}, "c12": {"position": "last"}})
    assert name in [violation["customer"] for violation in state["violations"]]
    assert planner.do("rules", customers={"c12": {"position": None}})["rules"] == {name: {"vehicle": spare}}
    assert not planner.run("replan")["violations"]
    copy = Planner(service, path=f"scenarios/{service.ask('POST', f'{planner.path}/copy', {})['id']}")

    gone = next(customer for customer in day["customers"] if customer["id"] != name)
    day["customers"] = [c for c in day["customers"] if c is not gone] + [{"id": "late", "x": 3, "y": 3, "weight": 1}]
    later = {"version": 1, "upload": service.upload("day.json", json.dumps(day).encode())}
    service.ask("PUT", f"days/{state['scenario']['day']}/orders", later)
    assert planner.look()["new_orders"] == {"added": ["late"], "cancelled": [gone["id"]], "changed": []}
    assert [entry["customer"] for entry in copy.do("refresh")["unplanned"]] == ["late"]
    state = planner.run("replan")
    assert not (state["new_orders"] or state["unplanned"]) and is_valid(planner.file("instance"), planner.file("plan"))
    assert [r["vehicle"] for r, own in zip(state["routes"], planner.routes, strict=True) if name in own] == [spare]
    assert not copy.run("solve", like=state["scenario"]["id"])["unplanned"]
    assert planner.do("undo")["new_orders"]


def test_reports_of_the_changed_routes_alone(service):
    planner = Planner(service, named_day())
    since = planner.state["scenario"]["step"]
    planner.do("edits", moves=[{"move": "reverse", "route": 1}])
    pages = service.http.get(f"/api/{planner.path}/reports/zip", params={"since": since, "changed_only": True})
    assert [name[:2] for name in zipfile.ZipFile(io.BytesIO(pages.content)).namelist() if ".html" in name] == ["1-"]
    page = service.http.get(f"/api/{planner.path}/reports/html")
    assert page.headers["content-disposition"].startswith("attachment")
    flat = service.http.get(f"/api/{planner.path}/reports/geojson")
    assert flat.status_code == 422 and "stowroute-data" not in flat.text


@pytest.mark.parametrize("day", [named_day(), simulated(12)], ids=["named", "unnamed"])
def test_a_drivers_link_follows_its_vehicle_and_opens_nothing_else(service, day):
    def shown(link):
        page = httpx.get(service.url + link["path"], trust_env=False).raise_for_status().text
        assert MARKUP not in page
        return {customer["id"] for customer in day["customers"] if f'"{customer["id"]}"' in page}

    day["name"], day["customers"][0]["details"] = MARKUP, {"name": MARKUP}
    planner = Planner(service, day)
    links, routes = service.ask("POST", f"{planner.path}/links"), planner.routes
    assert list(map(shown, links)) == list(map(set, routes))
    planner.do("edits", moves=[*(put(name, 2) for name in routes[0]), *(put(name, 1) for name in routes[1])])
    assert list(map(shown, links[:2])) == [set(routes[1]), set(routes[0])]
    planner.do("edits", moves=[put(name, 2) for name in routes[1]])
    assert list(map(shown, links)) == [set(), {*routes[0], *routes[1]}, *map(set, routes[2:])]
    assert [link["path"] for link in service.ask("POST", f"{planner.path}/links")] == [k["path"] for k in links[1:]]
    key = {"Authorization": f"Bearer {links[1]['path'].split('/')[-1]}"}
    assert service.http.get(f"/api/{planner.path}", headers=key).status_code == 401
    service.ask("DELETE", f"{planner.path}/links")
    assert service.http.get(links[1]["path"]).status_code == 404


@pytest.mark.long
def test_the_example_its_edits_and_its_links_outlast_a_kill(tmp_path):
    with LocalService(tmp_path, "--jobs", 1, "--example") as service:
        planner = Planner(service, path=f"scenarios/{service.link.split('scenario=')[1]}")
        service.ended(service.ask("GET", "jobs")[0])
        assert planner.look()["figures"]["status"] == "feasible"
        state = planner.do("edits", moves=[{"move": "reverse", "route": 1}])
        link = service.ask("POST", f"{planner.path}/links")[0]["path"]
        page = service.http.get(link).text
        service.kill()
        service.start()
        assert planner.look() == state | {"effect": None, "scene": None} and service.http.get(link).text == page
        assert len(service.ask("GET", "days")) == 1 and not planner.do("undo")["violations"]


@pytest.mark.long
def test_the_setup_and_the_map_of_the_command_line(tmp_path, monkeypatch):
    needs(extra.installed_router)
    monkeypatch.setenv("STOWROUTE_CACHE", str(tmp_path / "cache"))
    (roads := tmp_path / "square.osm").write_text(as_osm(SQUARE))
    units, fleet = {"distance": "km", "time": "min"}, [{"id": "van", "max_weight": 900}]
    (setup := tmp_path / "depot.json").write_text(
        json.dumps({"units": units, "depot": {"lat": 1, "lon": 2}, "vehicle_types": fleet})
    )
    orders = {"customers": [{"id": "far corner", "lat": 1.01, "lon": 2.01, "weight": 5}]}
    with LocalService(tmp_path, "--jobs", 1, "--setup", setup, "--map", roads) as service:
        job = service.ended(service.ask("POST", "jobs", {"task": "solve", "instance": orders}))
        planner = Planner(service, orders)
        for figures in (service.ask("GET", f"jobs/{job['id']}/plan"), planner.state["figures"]):
            assert figures["distance"] == pytest.approx(4 * 1.11, abs=0.02)  # round the square, and not across it
        assert all(planner.state["overview"]["routes"][0]["bends"])
        backdrop = service.ask("GET", "backdrop", south=0.99, west=1.99, north=1.02, east=2.02)
        assert backdrop["roads"] and "OpenStreetMap" in backdrop["credit"]
        assert service.ask("GET", "setup")["source"] == "command line"
        assert (
            service.http.put("/api/setup", json={"version": 0, "upload": service.upload("s", b"{}")}).status_code == 409
        )


def test_a_breakdown_on_the_road_is_shown_and_outlasts_a_new_export(service):
    day = named_day()
    day["vehicle_types"][0]["names"] += ["Flo", "Gus"]
    planner = Planner(service, day)
    route = max(planner.file("plan")["routes"], key=lambda route: len(route["stops"]))
    state = planner.run("replan", now=route["stops"][0]["start"] + 0.5, out=[route["vehicle_name"]])
    assert (state["violations"], state["unplanned"], len(planner.file("plan")["breakdowns"])) == ([], [], 1)
    routes = planner.routes
    assert all(service.ask("GET", f"{planner.path}/routes/{number}") for number in range(1, len(routes) + 1))
    assert (planner.do("refresh")["violations"], planner.routes) == ([], routes)
