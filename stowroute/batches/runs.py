"""One run of a batch. It carries its instance with it, so a worker needs no shared disk."""

import hashlib
import json
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from stowroute.api import solve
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
        return hashlib.sha256(terms.encode() + zlib.decompress(self.packed)).hexdigest()

    def instance(self) -> Instance:
        return Instance(**json.loads(zlib.decompress(self.packed)))


def packed(instance: Instance) -> bytes:
    return zlib.compress(instance.model_dump_json(exclude_defaults=True).encode(), 1)


def perform(run: Run, on_progress: Callable[[object], object] | None = None) -> tuple[str, float]:
    """On a worker: the plan as JSON, and the seconds that it took."""
    if run.version != __version__:
        raise InputError(f"a worker has Stowroute {__version__}, and this machine {run.version}; they must be the same")
    began = time.monotonic()
    plan = solve(run.instance(), **run.options, on_progress=on_progress)
    return plan.model_dump_json(), time.monotonic() - began
