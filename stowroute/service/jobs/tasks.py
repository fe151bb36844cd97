"""What a worker does with a job. It hears from the server, and answers it, through a mailbox alone."""

import json
import time
from collections.abc import Callable
from dataclasses import asdict, fields
from typing import Any, Protocol

from stowroute import api
from stowroute.errors import InputError, blaming
from stowroute.formats import json_text
from stowroute.instances.differences import compare
from stowroute.instances.given import as_given, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.planning.options import Options
from stowroute.planning.progress import Progress
from stowroute.planning.replan.situation import Situation
from stowroute.planning.results import Interrupted
from stowroute.planning.supervision import supervise
from stowroute.service.documents import Json, compressed, expanded, plan_from, routes_from
from stowroute.version import __version__

SLOTS = ("instance", "arguments", "stop", "news", "plan", "outcome")
_READERS: dict[str, Callable[[Any, str], object]] = {
    "plan": plan_from,
    "like": plan_from,
    "start": routes_from,
    "routes": routes_from,
}


class Mailbox(Protocol):
    """Each of `SLOTS` holds the last that was put there, and is empty until then."""

    def put(self, slot: str, content: bytes) -> None: ...

    def get(self, slot: str) -> bytes: ...


def _as_objects(arguments: Json) -> Json:
    given = {name: value for name, value in arguments.items() if value is not None}
    return {name: _READERS[name](value, name) if name in _READERS else value for name, value in given.items()}


def ensure_sound(task: str, instance: Instance, arguments: Json) -> None:
    """Finds the faults that need no solver, so that such a job is never queued."""
    given = _as_objects(arguments)
    Options(**{field.name: given[field.name] for field in fields(Options) if field.name in given})
    with blaming("instance"):
        if task != "pack":
            instance.for_routing()
    for name in given.keys() & {"start", "routes"}:
        with blaming(name):
            as_places(instance, as_given(given[name]))
    if task == "replan":
        Situation(instance, given["plan"], given.get("loaded", ()), given.get("out", ()), given.get("now"))


def perform(task: str, mailbox: Mailbox, version: str, heartbeat: Callable[[], object] = lambda: None) -> None:
    run = _Run(mailbox, heartbeat)
    try:
        if version != __version__:
            raise InputError(f"a worker has Stowroute {__version__}, and the service {version}; they must be the same")
        outcome = run.outcome(task)
    except InputError as error:
        outcome = {"status": "failed", "faults": str(error).split("\n")}
    mailbox.put("outcome", json.dumps(outcome).encode())


class _Run:
    def __init__(self, mailbox: Mailbox, heartbeat: Callable[[], object]) -> None:
        self._mailbox, self._heartbeat, self._plans, self._is_stopped = mailbox, heartbeat, 0, False
        self._progress = Progress("preparing")

    def outcome(self, task: str) -> Json:
        instance = Instance(**expanded(self._mailbox.get("instance")))
        given, result = _as_objects(expanded(self._mailbox.get("arguments"))), None
        if task == "load":
            plan, result = self._load(instance, **given)
        else:
            plan = self._planned(getattr(api, task), instance, **given)
        if task == "replan":
            plan = getattr(plan, "plan", plan)
            result = asdict(compare(instance, given["plan"], plan))
        self._on_plan(plan)
        return {"status": "stopped" if self._is_stopped else "done", "result": result}

    def _planned(self, function: Callable[..., Any], *arguments: object, **named: object) -> Any:
        try:
            return function(*arguments, **named, on_progress=self._on_progress, on_plan=self._on_plan)
        except Interrupted as stop:
            return stop.plan

    def _load(self, instance: Instance, routes: Any, **options: Any) -> tuple[Plan, Json]:
        """`stowroute.load` has no callbacks, so it could not be stopped."""
        from stowroute.planning.given.loading import Loading

        loading = Loading(instance, as_given(routes), Options(**options), time.monotonic())
        plan = self._planned(supervise, loading)
        return plan, {"routes": [asdict(verdict) for verdict in loading.result.routes]}

    def _on_progress(self, progress: Progress) -> None:
        """Compiling cannot be interrupted. The server ends a worker that does not stop."""
        self._heartbeat()
        self._progress = progress
        self._tell()
        if progress.phase not in ("preparing", "compiling") and self._mailbox.get("stop"):
            self._is_stopped = True
            raise KeyboardInterrupt

    def _on_plan(self, plan: Plan) -> None:
        self._mailbox.put("plan", compressed(json_text.render(plan)))
        self._plans += 1
        self._tell()

    def _tell(self) -> None:
        news = {"progress": asdict(self._progress), "plans": self._plans}
        self._mailbox.put("news", json.dumps(news, default=float).encode())
