"""One run of a batch. It carries its instance with it, so a worker needs no shared disk."""

import hashlib
import json
import time
import zlib
from dataclasses import dataclass, field
from typing import Any

from stowroute.api import solve
from stowroute.batches.cluster import stop_if_abandoned
from stowroute.errors import InputError
from stowroute.instances.instance import Instance
from stowroute.version import __version__


@dataclass(frozen=True)
class Run:
    """`name` is that of its plan's file. `options` are `solve`'s."""

    name: str
    packed: bytes = field(repr=False)
    options: dict[str, Any]
    version: str = __version__

    @property
    def fingerprint(self) -> str:
        """Of all that decides the plan. How the instance's file was saved does not count."""
        terms = json.dumps([self.version, self.options], sort_keys=True, default=float)
        return hashlib.sha256(terms.encode() + zlib.decompress(self.packed).partition(b"\n")[0]).hexdigest()

    def instance(self) -> Instance:
        day, doubts = map(json.loads, zlib.decompress(self.packed).split(b"\n"))
        return Instance(**day | doubts)


def packed(instance: Instance) -> bytes:
    """The day as a file would hold it, and on a second line all its doubts. Those decide nothing in the plan."""
    day, doubts = (
        instance.as_stored().model_dump_json(exclude_defaults=True),
        instance.model_dump_json(include={"doubts"}),
    )
    return zlib.compress(f"{day}\n{doubts}".encode(), 1)


def perform(run: Run) -> tuple[str, float]:
    """On a worker: the plan as JSON, and the seconds that it took."""
    if run.version != __version__:
        raise InputError(f"a worker has Stowroute {__version__}, and this machine {run.version}; they must be the same")
    began = time.monotonic()
    plan = solve(run.instance(), **run.options, on_progress=stop_if_abandoned)
    return plan.model_dump_json(), time.monotonic() - began
