"""The service for programs."""

import json
import random
import time

import pytest

import stowroute
from scripts.service_trials import LocalService, is_valid, kills, schemathesis, simulated, survivors
from stowroute.service.jobs import queue
from stowroute.service.refusals import Refusal
from stowroute.service.store import Store
from tests.builders import ROOT

DAY = simulated(10)
LONG = {"task": "solve", "instance": simulated(60), "time_limit": 600, "workers": 1}


def finished(service, **task):
    job = service.ended(service.ask("POST", "jobs", task))
    assert job["status"] == "done", job
    return job, service.ask("GET", f"jobs/{job['id']}/plan")


def with_a_plan(service, job):
    while not (job := service.ask("GET", f"jobs/{job['id']}"))["plans"]:
        assert not job["ended"], job
        time.sleep(0.05)
    return job


def test_a_job_gives_the_plan_of_the_python_function(service):
    options = {"method": "lns", "iterations": 200, "seed": 3, "workers": 1}
    _, plan = finished(service, task="solve", instance=DAY, **options)
    assert stowroute.Plan(**plan) == stowroute.solve(stowroute.Instance(**DAY), **options)


def test_replan_and_load(service):
    _, plan = finished(service, task="solve", instance=DAY)
    later = DAY | {"customers": [*DAY["customers"], {"id": "late", "x": 1, "y": 1, "weight": 2}]}
    job, new = finished(service, task="replan", instance=later, plan=plan, loaded=[1], iterations=50)
    assert is_valid(later, new) and new["routes"][0]["stops"] == plan["routes"][0]["stops"]
    assert "late" in [change["customer"] for change in job["result"]["changes"]]
    everyone = [customer["id"] for customer in DAY["customers"]]
    job, loaded = finished(service, task="load", instance=DAY, routes=[{"stops": everyone[:1]}, everyone[1:]])
    assert [verdict["status"] for verdict in job["result"]["routes"]] == ["loaded", "impossible"]
    assert is_valid(DAY, loaded)


@pytest.mark.long
def test_pack(service):
    order = json.loads((ROOT / "examples/two-drops.json").read_text())
    _, plan = finished(service, task="pack", instance=order, time_limit=1)
    assert is_valid(order, plan) and plan["left"] == []


def test_answers_come_while_a_job_runs_and_stopping_keeps_its_plan(service):
    job = with_a_plan(service, service.ask("POST", "jobs", LONG))
    assert job["status"] == "running" and job["progress"]["phase"]
    asked = {"instance": LONG["instance"], "plan": service.ask("GET", f"jobs/{job['id']}/plan")}
    assert service.ask("POST", "check", asked) == {"valid": True, "violations": []}
    slot = service.ask("POST", "places", asked | {"customer": "c1"})["slots"][-1]
    edited = service.ask("POST", "edit", asked | {"moves": [slot["move"]]})
    assert edited["valid"] and edited["plan"]["cost"] == pytest.approx(asked["plan"]["cost"] + slot["cost"])
    assert "c60" in service.http.post("/api/report", json=asked | {"kind": "csv"}).text

    waiting = service.ask("POST", "jobs", LONG)
    assert service.ask("POST", f"jobs/{waiting['id']}/stop")["status"] == "stopped"
    assert service.http.get(f"/api/jobs/{waiting['id']}/plan").status_code == 404
    assert service.ask("POST", f"jobs/{job['id']}/stop")["status"] == "stopped"
    best = service.ask("GET", f"jobs/{job['id']}/plan")
    assert is_valid(LONG["instance"], best) and best["cost"] <= asked["plan"]["cost"]


def test_bad_input_has_the_faults_of_the_command(service, command, tmp_path):
    bad = DAY | {"customers": [{"id": "a", "x": 1, "y": 1, "wieght": 1}, {"id": "b", "x": 1, "y": 1, "weight": -1}]}
    (path := tmp_path / "day.json").write_text(json.dumps(bad))
    answer = service.http.post("/api/jobs", json={"task": "solve", "instance": bad})
    faults = command("solve", path)[2].replace(f"stowroute: {path}", "instance").splitlines()
    assert (answer.status_code, answer.json()["faults"]) == (422, faults) and len(faults) > 1


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"time_limit": 3601}, "time_limit: should be"),
        ({"workers": 65}, "workers: should be"),
        ({"osrm": "here"}, "osrm: unknown field"),
        ({"instance": "day.json"}, "instance: should be an object"),
        ({"start": [["nobody"]]}, "start: route 1: the instance has no customer"),
        ({"instance": DAY | {"name": "\ud800"}}, "body: should be valid Unicode"),
        ({"instance": DAY | {"speed": float("nan")}}, "instance: speed"),
    ],
)
def test_what_is_refused_before_it_is_queued(service, fields, fault):
    answer = service.http.post("/api/jobs", content=json.dumps({"task": "solve", "instance": DAY} | fields))
    assert answer.status_code == 422 and answer.json()["faults"][0].startswith(fault), answer.text


def test_a_fault_that_only_the_solver_finds_is_a_stated_failure(service):
    job = service.ended(service.ask("POST", "jobs", {"task": "pack", "instance": DAY}))
    assert job["status"] == "failed" and "pack" in job["faults"][0]


def test_the_queue_and_the_ended_jobs_have_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(queue, "MOST_WAITING", 2)
    monkeypatch.setattr(queue, "MOST_ENDED", 1)
    jobs, day = queue.Jobs(store := Store(tmp_path)), stowroute.Instance(**DAY)
    ids = [jobs.submit("solve", day, {}).id for _ in range(2)]
    with pytest.raises(Refusal) as refusal:
        jobs.submit("solve", day, {})
    assert refusal.value.status == 429
    for id in ids:
        jobs.stop(id)
    assert [job.id for job in jobs.latest(10)] == ids[1:]
    store.close()


@pytest.mark.long
def test_a_job_outlasts_its_worker_and_its_server_but_not_for_ever(tmp_path):
    def next_try(job):
        while (now := service.ask("GET", f"jobs/{job['id']}"))["status"] != "running" or not now["progress"]:
            time.sleep(0.05)
        return now

    with LocalService(tmp_path, "--jobs", 1) as service:
        job = with_a_plan(service, service.ask("POST", "jobs", LONG))
        behind = service.ask("POST", "jobs", {"task": "solve", "instance": DAY})
        children = service.kill()
        assert children and not survivors(children)
        service.start()
        for _ in range(2):
            next_try(job)
            service.kill_a_worker(random.Random(0))
            while (now := service.ask("GET", f"jobs/{job['id']}"))["progress"] and not now["ended"]:
                time.sleep(0.02)
        job = service.ended(job)
        assert job["status"] == "failed" and "died in each of 3 tries" in job["faults"][0]
        assert is_valid(LONG["instance"], service.ask("GET", f"jobs/{job['id']}/plan"))
        assert service.ended(behind)["status"] == "done"
        children = service.children()
    assert not survivors(children)


@pytest.mark.long
def test_kills_at_random_lose_nothing(tmp_path):
    with LocalService(tmp_path, "--jobs", 1) as service:
        tally = kills(service, jobs=8, clients=4, pause=1.5)
    assert tally["done"] and tally["edits saved"]


@pytest.mark.long
def test_jobs_run_on_a_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    shape = {"n_workers": 1, "threads_per_worker": 1, "memory_limit": 0, "host": "127.0.0.1", "dashboard_address": None}
    quiet = {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}, "worker_dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(**shape, **quiet) as cluster,
        LocalService(tmp_path, "--scheduler", cluster.scheduler_address) as service,
    ):
        assert is_valid(DAY, finished(service, task="solve", instance=DAY)[1])
        job = with_a_plan(service, service.ask("POST", "jobs", LONG))
        assert service.ask("POST", f"jobs/{job['id']}/stop")["status"] == "stopped"
        assert is_valid(LONG["instance"], service.ask("GET", f"jobs/{job['id']}/plan"))


@pytest.mark.long
def test_made_up_requests_get_no_server_error(tmp_path):
    pytest.importorskip("schemathesis")
    with LocalService(tmp_path, "--jobs", 1) as service:
        assert schemathesis(service, 2, "--phases=fuzzing") == 0
