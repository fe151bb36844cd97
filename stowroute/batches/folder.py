"""A batch's output folder: the plans, a receipt for each so that a rerun can skip it, and the table."""

import hashlib
import json
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from stowroute.batches.results import COLUMNS, BatchResult, beside_bounds, comparison
from stowroute.batches.runs import Run
from stowroute.errors import DivertedWarning, LockedError
from stowroute.formats.export import write
from stowroute.formats.files import read_plan
from stowroute.formats.saving import LOCKED, PathLike, ensure_writable, make_folder, save_or_divert, write_bytes
from stowroute.formats.tables import csv_folder
from stowroute.formats.tables.sheet import Table
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.plan_file import PlanFile, is_better


def file_labels(names: Sequence[str], identities: Sequence[str]) -> list[str]:
    """Each name as part of a file's name. Those that would be alike get a mark of their identity."""
    safe = [re.sub(r"[^\w=+-]+", "-", name).strip("-")[:40] for name in names]
    counts = Counter(name.casefold() for name in safe)
    marks = (hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:6] for identity in identities)
    return [name if counts[name.casefold()] == 1 else f"{name}-{mark}" for name, mark in zip(safe, marks, strict=True)]


def _figures(plan: Plan, path: PathLike, seconds: float) -> dict[str, Any]:
    """The fields of a `BatchResult`."""
    figures = {name: getattr(plan, name) for name in ("status", "cost", "distance", "vehicles", "bound")}
    return figures | {"unserved": len(plan.unserved), "seconds": round(seconds, 1), "path": path}


def _waiting(name: str) -> str:
    return f"{name.removesuffix('.json')}.new.json"


class Folder:
    def __init__(self, path: PathLike, inputs: Sequence[PathLike]) -> None:
        self.path = make_folder(path)
        self.table, self._receipts = self.path / "results.csv", make_folder(self.path / ".receipts")
        ensure_writable(self.table, *inputs)

    def done(self, run: Run) -> dict[str, Any] | None:
        """The run's figures, if its plan is here as it was written."""
        return self.figures(run.name, run.fingerprint) or self.figures(_waiting(run.name), run.fingerprint)

    def figures(self, name: str, fingerprint: str | None = None) -> dict[str, Any] | None:
        """Of the plan with this name, if it is as a run wrote it: any run, or the one with this fingerprint."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            receipt = json.loads((self._receipts / name).read_bytes())
            if fingerprint in (None, receipt["run"]) and receipt["plan"] == self._digest(name):
                return _figures(read_plan(path := self.path / name), path, receipt["seconds"]) | {"skipped": True}
        return None

    def add(self, run: Run, instance: Instance, plan: Plan, seconds: float) -> dict[str, Any]:
        """A plan that is worse than the one under its name waits beside it, since the batch may yet be stopped."""
        rival = PlanFile(self.path / run.name, instance).rival(plan)
        name = _waiting(run.name) if rival and is_better(instance, rival, than=plan) else run.name
        path = save_or_divert(self.path / name, partial(write, plan))
        if path == self.path / name:  # without a receipt, the next batch makes a diverted plan again
            receipt = {"run": run.fingerprint, "plan": self._digest(name), "seconds": seconds}
            with suppress(LockedError):
                write_bytes(self._receipts / name, json.dumps(receipt).encode())
        return _figures(plan, path, seconds)

    def put_in_place(self, name: str, path: Path) -> Path:
        """Once the whole batch has finished, each run's plan has the run's name. Returns where it is."""
        waiting = _waiting(name)
        if path.name == waiting:
            try:
                write_bytes(self.path / name, path.read_bytes())
            except LockedError:
                warnings.warn(f"{self.path / name}: {LOCKED}, so it was saved as {path}", DivertedWarning, stacklevel=2)
                return path
            with suppress(OSError):  # without it, the next batch makes the plan again
                (self._receipts / waiting).replace(self._receipts / name)
            path = self.path / name
        for folder in (self.path, self._receipts):
            with suppress(OSError):
                (folder / waiting).unlink()
        return path

    def _digest(self, name: str) -> str:
        return hashlib.sha256((self.path / name).read_bytes()).hexdigest()

    def compare(self, results: Sequence[BatchResult], bound_asked_for: bool = False) -> None:
        rows = [[*row, r.path and r.path.name, r.error] for row, r in zip(comparison(results), results, strict=True)]
        table = csv_folder.render(Table(*beside_bounds([*COLUMNS, "plan", "error"], rows, results, bound_asked_for)))
        save_or_divert(self.table, partial(write_bytes, data=table))
