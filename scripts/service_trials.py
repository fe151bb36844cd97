"""Trials of `stowroute serve`. Each starts a service of its own on loopback, in a temporary folder.

    python scripts/service_trials.py warm            # the time from sending 10 customers to having their plan
    python scripts/service_trials.py board DAY       # opening a large day, and editing it, also while a job solves
    python scripts/service_trials.py kills           # 200 jobs from 20 clients, and edits, while processes are killed
    python scripts/service_trials.py schemathesis    # requests made up from the OpenAPI document
    python scripts/service_trials.py refusals        # bodies past the limit, no token, another site

The tests run small versions of them.
"""

import argparse
import itertools
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any, Self
from urllib.parse import unquote

import httpx
import psutil

import stowroute
from stowroute.service.limits import MOST_BODY_BYTES

PATIENCE = 300  # seconds, since a first run compiles


class LocalService:
    """A `stowroute serve` process, with a client that has its token."""

    def __init__(self, folder: Path, *flags: object) -> None:
        self.folder, self.flags, self.log = folder, list(map(str, flags)), folder / "server.log"
        self.token, self.port = "", 0

    def __enter__(self) -> Self:
        self.start()
        self.url, self.headers = f"http://127.0.0.1:{self.port}", {"Authorization": f"Bearer {self.token}"}
        self.http = httpx.Client(base_url=self.url, headers=self.headers, timeout=PATIENCE, trust_env=False)
        return self

    def __exit__(self, *_: object) -> None:
        self.http.close()
        self.process.terminate()
        self.process.communicate(timeout=60)

    def start(self) -> None:
        """Again with the same port and token, if it has run before."""
        command = [sys.executable, "-m", "stowroute", "serve", self.folder, "--port", str(self.port), *self.flags]
        with self.log.open("ab") as log:
            environment = os.environ | {"STOWROUTE_TOKEN": self.token}
            self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, env=environment, text=True)
        assert self.process.stdout
        if not (link := re.search(r"http://127.0.0.1:(\d+)/#token=([^&\s]+)\S*", self.process.stdout.readline())):
            raise RuntimeError(f"the service did not start: {self.log.read_text()}")
        self.link, self.port, self.token = link[0], int(link[1]), unquote(link[2])

    def children(self) -> list[psutil.Process]:
        return psutil.Process(self.process.pid).children(recursive=True)

    def kill_a_worker(self, rng: random.Random) -> None:
        with suppress(psutil.Error, IndexError):
            rng.choice([own for own in self.children() if "popen_loky" in " ".join(own.cmdline())]).kill()

    def kill(self) -> list[psutil.Process]:
        """Returns the processes that it had started."""
        children = self.children()
        self.process.kill()
        self.process.wait()
        return children

    def ask(self, method: str, path: str, body: object = None, **query: Any) -> Any:
        answer = self.http.request(method, f"/api/{path}", json=body, params=query)
        assert answer.is_success, (answer.status_code, answer.text)
        return answer.json() if answer.content else None

    def ended(self, job: dict[str, Any], pause: float = 0.02) -> dict[str, Any]:
        until = time.monotonic() + PATIENCE
        while not (job := self.ask("GET", f"jobs/{job['id']}"))["ended"]:
            assert time.monotonic() < until, job
            time.sleep(pause)
        return job

    def upload(self, name: str, content: bytes) -> str:
        return self.http.post("/api/uploads", params={"name": name}, content=content).raise_for_status().json()["id"]

    def planned(self, name: str, content: bytes, **limits: object) -> str:
        """The path of a new day's scenario, once that is solved."""
        (scenario,) = self.ask("POST", "days", {"upload": self.upload(name, content)})["scenarios"]
        path, limits = f"scenarios/{scenario['id']}", limits or {"iterations": 300, "method": "lns", "workers": 1}
        job = self.ended(self.ask("POST", f"{path}/solve", {"version": scenario["version"], **limits}))
        assert job["status"] == "done", job
        return path


def survivors(processes: list[psutil.Process], seconds: float = 30) -> list[psutil.Process]:
    def is_running(process: psutil.Process) -> bool:
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    until = time.monotonic() + seconds
    while (processes := list(filter(is_running, processes))) and time.monotonic() < until:
        time.sleep(0.05)
    return processes


def simulated(count: int, seed: int = 0) -> dict[str, Any]:
    rng = random.Random(seed)
    places = ({"x": rng.randint(-50, 50), "y": rng.randint(-50, 50), "weight": rng.randint(1, 9)} for _ in range(count))
    customers = [{"id": f"c{number}", **place} for number, place in enumerate(places, 1)]
    return {"depot": {"x": 0, "y": 0}, "customers": customers, "vehicle_types": [{"id": "van", "max_weight": 25}]}


def is_valid(day: dict[str, Any], plan: dict[str, Any]) -> bool:
    return not stowroute.check(stowroute.Instance(**day), stowroute.Plan(**plan))


def _spread(seconds: list[float]) -> str:
    return f"median {median(seconds):.3f} s, slowest {max(seconds):.3f} s of {len(seconds)}"


def warm(service: LocalService) -> None:
    days = {"weight": [simulated(10, seed) for seed in range(24)]}
    days["pallets"] = [
        stowroute.generate("food", 10, seed).model_dump(mode="json", exclude_defaults=True) for seed in range(24)
    ]
    for cargo, own in days.items():
        # A proof for loose goods on pallets can take all the time that it is given.
        seconds, limit = [], {"time_limit": 0.2} if cargo == "pallets" else {}
        for day in own:
            began = time.monotonic()
            job = service.ended(service.ask("POST", "jobs", {"task": "solve", "instance": day, **limit}))
            plan = service.ask("GET", f"jobs/{job['id']}/plan")
            seconds.append(time.monotonic() - began)
            assert is_valid(day, plan)
        print(f"10 customers, {cargo} {limit or ''}: {_spread(seconds[4:])}; the first job took {seconds[0]:.2f} s")


def board(service: LocalService, day: Path) -> None:
    path, rng = service.planned(day.name, day.read_bytes(), time_limit=5), random.Random(0)
    service.kill()
    service.start()
    service.http.get("/health")
    for when in ("after a restart", "again"):
        began = time.monotonic()
        state = service.ask("GET", path, route=1)
        print(f"opening {len(state['overview']['customers']):,} customers {when}: {time.monotonic() - began:.2f} s")
    service.ask("GET", f"{path}/places", customer=state["scene"]["stops"][0]["id"])  # waits for the kernels
    other = service.ask("POST", f"{path}/copy", {})
    for when in ("alone", "beside a job"):
        if when != "alone":
            job = service.ask(
                "POST", f"scenarios/{other['id']}/solve", {"version": other["version"], "time_limit": 600}
            )
            while not service.ask("GET", f"jobs/{job['id']}")["plans"]:
                time.sleep(0.2)
        edits, places = [], []
        for _ in range(15):
            customer, began = rng.choice(state["overview"]["customers"])["id"], time.monotonic()
            slots = service.ask("GET", f"{path}/places", customer=customer)["slots"]
            places.append(time.monotonic() - began)
            anywhere = {"move": "put", "customer": customer, "route": rng.randint(1, len(state["routes"]))}
            for move in [slot["move"] for slot in slots[-1:]] + [anywhere]:
                began = time.monotonic()
                state = service.ask("POST", f"{path}/edits", {"version": state["scenario"]["version"], "moves": [move]})
                edits.append(time.monotonic() - began)
                assert state["scene"]
                state = service.ask("POST", f"{path}/undo", {"version": state["scenario"]["version"]})
        print(f"{when}: an edit with its overview and scene, {_spread(edits)}; places, {_spread(places)}")


def kills(service: LocalService, jobs: int = 200, clients: int = 20, pause: float = 1.5) -> Counter[str]:
    """Jobs are sent, and one plan is edited, while a worker or the server is killed about every `pause` seconds."""
    path = service.planned("day.json", json.dumps(simulated(20)).encode())
    tally, saved, orphans, is_over = Counter[str](), dict[int, Any](), list[psutil.Process](), threading.Event()

    ended = list[str]()

    def insisting(method: str, path: str, body: object = None) -> httpx.Response:
        until = time.monotonic() + PATIENCE
        while time.monotonic() < until:
            with suppress(httpx.TransportError):
                return service.http.request(method, f"/api/{path}", json=body)
            time.sleep(0.2)
        raise TimeoutError(path)

    def client(number: int) -> str:
        day = simulated(15 + number % 20, number)
        id = insisting("POST", "jobs", {"task": "solve", "instance": day, "time_limit": 0.5, "workers": 1}).json()["id"]
        while not (job := insisting("GET", f"jobs/{id}").raise_for_status().json())["ended"]:
            time.sleep(0.5)
        ended.append(id)
        assert job["faults"] if job["status"] == "failed" else is_valid(day, insisting("GET", f"jobs/{id}/plan").json())
        return f"{job['status']} {' '.join(job['faults'])}".strip()

    def planner() -> None:
        for turn in itertools.takewhile(lambda _: not is_over.wait(pause / 2), itertools.count()):
            version = insisting("GET", path).json()["scenario"]["version"]
            moves = [{"move": "start_route", "customer": f"c{turn % 20 + 1}", "vehicle": "van"}]
            answer = insisting("POST", f"{path}/edits", {"version": version, "moves": moves})
            if answer.status_code != 409:  # which means that it was saved, and its answer lost
                scenario = answer.raise_for_status().json()["scenario"]
                saved[scenario["step"]] = scenario["figures"]
                history = {past["step"]: past["figures"] for past in insisting("GET", f"{path}/history").json()}
                assert all(history[step] == saved[step] for step in list(saved)[-50:]), "an edit was lost"

    def killer() -> None:
        rng = random.Random(0)
        for turn in itertools.takewhile(lambda _: not is_over.wait(rng.uniform(0, 2 * pause)), itertools.count()):
            if turn == 1 or (turn and rng.random() < 0.25):
                orphans.extend(service.kill())
                service.start()
                tally["servers killed"] += 1
            else:
                service.kill_a_worker(rng)
                tally["workers killed"] += 1
            enough = len(ended) + 3  # or, on a busy machine, no new worker would ever get as far as a job
            while len(ended) < enough and not is_over.wait(0.1):
                pass

    with ThreadPoolExecutor(2) as beside, ThreadPoolExecutor(clients) as pool:
        others = [beside.submit(planner), beside.submit(killer)]
        try:
            outcomes = Counter(pool.map(client, range(jobs)))
        finally:
            is_over.set()
        for other in others:
            other.result()
    assert not survivors(orphans), "a worker outlived its server"
    return tally + outcomes + Counter({"edits saved": len(saved)})


def schemathesis(service: LocalService, examples: int = 50, *flags: str) -> int:
    """Some requests get the ids of a real scenario, and of its day and upload, so that they pass the 404."""
    day = json.dumps(simulated(8)).encode()
    scenario = service.ask("GET", service.planned("day.json", day))["scenario"]
    ids = {"/api/scenarios/": scenario["id"], "/api/days/": scenario["day"], "/api/uploads/": service.upload("d", day)}
    rule = (
        '[[operations]]\ninclude-path-regex = "^{}"\nexclude-method = "DELETE"\nparameters = {{ "path.id" = "{}" }}\n'
    )
    (service.folder / "schemathesis.toml").write_text("".join(itertools.starmap(rule.format, ids.items())))
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", "--seed=1", *flags]
    command += ["--checks=not_a_server_error", f"--max-examples={examples}", "--suppress-health-check=all"]
    command += [f"--header=Authorization: Bearer {service.token}", "--request-timeout=120", "--no-color"]
    environment = os.environ | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
    return subprocess.run(command, cwd=service.folder, env=environment, check=False).returncode


def refusals(service: LocalService) -> Iterator[tuple[str, int, int, float]]:
    """Each case with the status that it should get, the one that it got, and the seconds."""
    own, parts = service.headers, [b" " * 2**20] * (MOST_BODY_BYTES // 2**20) + [b" "]
    cases: dict[str, tuple[int, dict[str, str], Any]] = {
        "a body past the limit": (413, own | {"Content-Length": str(MOST_BODY_BYTES + 1)}, iter(parts)),
        "the same in chunks": (413, own, iter(parts)),
        "deep nesting": (422, own, b"[" * 100_000),
        "millions of lists": (422, own, b"[" + b"[]," * 10_000_000),
        "no token": (401, {}, b"{}"),
        "a wrong token": (401, {"Authorization": f"Bearer {service.token[:-1]}"}, b"{}"),
        "another site's origin": (403, own | {"Origin": "https://elsewhere.example"}, b"{}"),
        "another port's origin": (403, own | {"Origin": "http://127.0.0.1:1"}, b"{}"),
        "a hidden origin": (403, own | {"Origin": "null"}, b"{}"),
        "another site's host": (403, own | {"Host": f"elsewhere.example:{service.port}"}, b"{}"),
    }
    with httpx.Client(trust_env=False, timeout=PATIENCE) as stranger:
        stranger.get(f"{service.url}/health")
        for case, (wanted, headers, body) in cases.items():
            began = time.monotonic()
            answer = stranger.post(f"{service.url}/api/jobs", headers=headers, content=body)
            yield case, wanted, answer.status_code, time.monotonic() - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trial", choices=("warm", "board", "kills", "schemathesis", "refusals"))
    parser.add_argument("day", nargs="?", type=Path, help="for board: an instance file")
    parser.add_argument(
        "--count", type=int, help="of jobs for kills, or of examples for each of schemathesis' requests"
    )
    parser.add_argument("--phases", default="fuzzing", help="of schemathesis; coverage and stateful take far longer")
    arguments = parser.parse_args()
    if arguments.trial == "board" and not arguments.day:
        parser.error("board needs a day")
    with tempfile.TemporaryDirectory() as folder, LocalService(Path(folder)) as service:
        match arguments.trial:
            case "warm":
                warm(service)
            case "board":
                board(service, arguments.day)
            case "kills":
                print(*(f"{n:5} {what}" for what, n in kills(service, arguments.count or 200).items()), sep="\n")
            case "schemathesis":
                status = schemathesis(service, arguments.count or 50, f"--phases={arguments.phases}")
                print(service.log.read_text())
                return status
            case "refusals":
                for case, wanted, status, seconds in refusals(service):
                    print(f"{case}: {status} in {seconds:.3f} s")
                    assert status == wanted
    return 0


if __name__ == "__main__":
    sys.exit(main())
