"""A batch's output folder: the plans, a receipt for each so that a rerun can skip it, and the table."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from stowroute.batches.results import COLUMNS, BatchResult, beside_bounds, comparison
from stowroute.batches.runs import Run
from stowroute.errors import LockedError
from stowroute.formats.export import write
from stowroute.formats.saving import PathLike, ensure_writable, make_folder, save_or_divert, write_bytes
from stowroute.formats.tables import csv_folder
from stowroute.formats.tables.sheet import Table
from stowroute.instances.plan import Plan

FIGURES = ("status", "cost", "distance", "vehicles", "unserved", "seconds")


def file_labels(names: Sequence[str], identities: Sequence[str]) -> list[str]:
    """Each name as part of a file's name. Those that would be alike get a mark of their identity."""
    safe = [re.sub(r"[^\w=+-]+", "-", name).strip("-")[:40] for name in names]
    counts = Counter(name.casefold() for name in safe)
    marks = (hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:6] for identity in identities)
    return [name if counts[name.casefold()] == 1 else f"{name}-{mark}" for name, mark in zip(safe, marks, strict=True)]


class Folder:
    def __init__(self, path: PathLike, inputs: Sequence[PathLike]) -> None:
        self.path = make_folder(path)
        self.table, self._receipts = self.path / "results.csv", make_folder(self.path / ".receipts")
        ensure_writable(self.table, *inputs)

    def done(self, run: Run) -> dict[str, Any] | None:
        """The run's figures, if its plan is here as it was written."""
        try:
            receipt = json.loads((self._receipts / run.name).read_bytes())
            if (receipt["run"], receipt["plan"]) == (run.fingerprint, self._digest(run)):
                path = self.path / run.name
                bound = json.loads(path.read_bytes()).get("bound")  # which no receipt has
                return {name: receipt[name] for name in FIGURES} | {"path": path, "bound": bound, "skipped": True}
        except (OSError, ValueError, LookupError, TypeError):
            pass
        return None

    def add(self, run: Run, plan: Plan, seconds: float) -> dict[str, Any]:
        path = save_or_divert(self.path / run.name, partial(write, plan))
        values = (plan.status, plan.cost, plan.distance, plan.vehicles, len(plan.unserved), round(seconds, 1))
        figures = dict(zip(FIGURES, values, strict=True))
        if path == self.path / run.name:  # without a receipt, the next batch makes a diverted plan again
            receipt = figures | {"run": run.fingerprint, "plan": self._digest(run)}
            with suppress(LockedError):
                write_bytes(self._receipts / run.name, json.dumps(receipt).encode())
        return figures | {"path": path, "bound": plan.bound}

    def _digest(self, run: Run) -> str:
        return hashlib.sha256(Path(self.path, run.name).read_bytes()).hexdigest()

    def compare(self, results: Sequence[BatchResult], bound_asked_for: bool = False) -> None:
        rows = [[*row, r.path and r.path.name, r.error] for row, r in zip(comparison(results), results, strict=True)]
        table = csv_folder.render(Table(*beside_bounds([*COLUMNS, "plan", "error"], rows, results, bound_asked_for)))
        save_or_divert(self.table, partial(write_bytes, data=table))
