"""Jobs: the arguments of `solve`, `replan`, `load` and `pack`, sent as JSON."""

import zlib
from typing import Annotated, Literal

from fastapi import Body, Query, Response
from pydantic import Field

from stowroute.instances.plan import Plan
from stowroute.instances.records import Amount, Count, Flag, Id, Record
from stowroute.planning.options import Method
from stowroute.service.api.common import RawInstance, RawPlan, RawRoutes, Service, guarded
from stowroute.service.jobs.queue import Job
from stowroute.service.limits import MOST_ENDED, MOST_SECONDS, MOST_THREADS

router = guarded("jobs")


class Limits(Record):
    time_limit: Annotated[float, Field(strict=True, gt=0, le=MOST_SECONDS)] | None = None
    """Seconds. Default: until the search has settled, and 60 at the most."""
    workers: Annotated[int, Field(strict=True, ge=1, le=MOST_THREADS)] | None = None
    """Threads. Default: one for each core."""


class Seeded(Limits):
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**64)] = 0


class Search(Seeded):
    method: Method = "auto"
    iterations: Count | None = None
    """With the same `seed` and `workers`, they give the same plan."""
    bound: Flag = False
    """Whether to spend a share of the run on a proven bound."""


class Replanning(Search):
    loaded: tuple[Count, ...] = ()
    """The numbers, from 1, of routes that stay as they are."""
    free: Flag = False
    """Whether to change whatever lowers the cost."""
    out: tuple[Id, ...] = ()
    """The vehicles that are off the road."""
    now: Amount | Id | None = None
    """A time such as "10:30". What has happened by then stays."""


class SolveTask(Search):
    task: Literal["solve"]
    instance: RawInstance
    start: RawRoutes | None = None
    like: RawPlan | None = None
    """Another day's plan, whose customers should keep their vehicles."""


class ReplanTask(Replanning):
    task: Literal["replan"]
    instance: RawInstance
    plan: RawPlan


class LoadTask(Limits):
    task: Literal["load"]
    instance: RawInstance
    routes: RawRoutes


class PackTask(Seeded):
    task: Literal["pack"]
    instance: RawInstance


Task = Annotated[SolveTask | ReplanTask | LoadTask | PackTask, Body(discriminator="task")]


@router.post("/jobs", status_code=202)
def submit_job(service: Service, task: Task, response: Response) -> Job:
    """Queues a job. From this answer on it is kept, whatever becomes of a worker or of the server."""
    service.jobs.ensure_room()
    arguments = {name: value for name, value in task if name not in ("task", "instance")}
    job = service.jobs.submit(task.task, service.intake.instance_from(task.instance, task.task != "pack"), arguments)
    response.headers["Location"] = f"/api/jobs/{job.id}"
    return job


@router.get("/jobs")
def list_jobs(service: Service, count: Annotated[int, Query(ge=1, le=MOST_ENDED)] = 100) -> list[Job]:
    """The latest first."""
    return service.jobs.latest(count)


@router.get("/jobs/{id}")
def get_job(service: Service, id: str) -> Job:
    """Its status and progress."""
    return service.jobs.job(id)


@router.get("/jobs/{id}/plan", response_model=Plan)
def get_job_plan(service: Service, id: str) -> Response:
    """The best plan so far, which has passed the validator. It is a 404 until there is one."""
    return Response(zlib.decompress(service.jobs.plan(id)), media_type="application/json")


@router.post("/jobs/{id}/stop")
def stop_job(service: Service, id: str) -> Job:
    """Stops it, and keeps its plan. The answer comes once it has ended."""
    return service.jobs.stop(id)
