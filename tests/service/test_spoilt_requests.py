"""Sound requests with one value spoilt, which reach further than those that are made up from the schema."""

import copy
import json
import random

from scripts.service_trials import simulated

TRIALS = 1
ODD = (None, True, 0, -1, 1, 2, 99, 0.5, 1e15, 1e308, 10**30, "", " ", "c1", "van", "\x00", "=1", "../x", "9" * 500)
ODD += ([], [[]], [None], ["c2"], {}, {"self": 1}, {"stops": []})
EXPORT = b"Account,Latitude,Longitude,Weight kg\nA1,51.45,-2.59,120\nA2,51.46,-2.57,80\n"


def spoilt(body, rng):
    holder = body = copy.deepcopy(body)
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.85):
            holder[key] = rng.choice(ODD)
            return body
        holder = holder[key]


def test_none_is_a_server_error(service, trial):
    rng, day = random.Random(trial), simulated(8)
    path = service.planned("day.json", json.dumps(day).encode())
    plan, upload = service.ask("GET", f"{path}/files/plan"), service.upload("orders.csv", EXPORT)
    both, brief = {"instance": day, "plan": plan}, {"iterations": 5, "method": "lns", "workers": 1}
    moves = [
        {"move": "put", "customer": "c1", "route": 2, "position": 1},
        {"move": "start_route", "customer": "c2", "vehicle": "van", "trip": 1},
        {"move": "give_route", "route": 1, "vehicle": "van"},
    ]
    rules = {"c1": {"position": "first", "before": ["c2"], "together_with": ["c3"], "vehicle": None}}
    setup = {"tables": service.ask("POST", "proposal", {"upload": upload})["tables"]}
    requests = [
        ("check", both),
        ("edit", both | {"moves": moves}),
        ("places", both | {"customer": "c1", "source": None}),
        ("report", both | {"kind": "zip", "since": plan, "changed_only": True}),
        ("jobs", both | brief | {"task": "replan", "loaded": [1], "out": [2], "now": None}),
        ("jobs", brief | {"task": "solve", "instance": day, "start": [{"stops": ["c1"], "vehicle": 1}, ["c2"]]}),
        ("jobs", {"task": "load", "instance": day, "routes": plan, "time_limit": 1}),
        (f"{path}/edits", {"version": 1, "moves": moves, "preview": True}),
        (f"{path}/rules", {"version": 1, "customers": rules, "moved_stop": 1, "preview": True}),
        ("proposal", {"upload": upload, "cargo": "weight", "encoding": "cp1252"}),
        ("trial", {"upload": upload, "setup": setup}),
    ]
    for where, sound in requests:
        for body in (spoilt(sound, rng) for _ in range(8)):
            answer = service.http.post(f"/api/{where}", json=body)
            assert answer.status_code < 500, (where, body, service.log.read_text())
            if where == "jobs" and answer.is_success:
                if body.get("iterations", 5) != 5:
                    service.ask("POST", f"jobs/{answer.json()['id']}/stop")
                assert "unexpectedly" not in str(service.ended(answer.json())["faults"]), body
