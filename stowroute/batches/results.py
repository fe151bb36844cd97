"""What a batch returns, and the table that compares its runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from stowroute.instances.plan import Status
from stowroute.reports.bounds import in_brief, rounded_down

COLUMNS = (
    "instance",
    "scenario",
    "seed",
    "status",
    "cost",
    "above best %",
    "distance",
    "vehicles",
    "unserved",
    "seconds",
)


@dataclass(frozen=True)
class BatchResult:
    """One run of a batch. The plan's figures are None if the run failed."""

    instance: str
    """The instance's file."""
    scenario: str
    """The scenario's name; empty in a batch without scenarios."""
    seed: int
    """The run's seed."""
    status: Status | Literal["error"]
    """The plan's status, or `error`."""
    path: Path | None = None
    """Where the plan is saved."""
    cost: float | None = None
    """The plan's cost."""
    distance: float | None = None
    """The plan's distance."""
    vehicles: int | None = None
    """How many vehicles it uses."""
    unserved: int | None = None
    """How many customers it leaves unserved."""
    seconds: float | None = None
    """How long the run took."""
    skipped: bool = False
    """Whether an earlier batch had already made the plan at `path`."""
    error: str | None = None
    """Why the run failed."""
    bound: float | None = None
    """The plan's proven lower bound on the cost, if it has one."""


def comparison(results: Sequence[BatchResult]) -> list[list[Any]]:
    """Rows of `COLUMNS`. A plan that serves everyone is compared with the cheapest such plan of its instance."""
    best: dict[str, float] = {}
    for result in results:
        if result.cost is not None and not result.unserved:
            best[result.instance] = min(best.get(result.instance, result.cost), result.cost)
    rows = []
    for r in results:
        above = (
            round(100 * (r.cost / best[r.instance] - 1), 2) if r.cost and not r.unserved and best[r.instance] else None
        )
        rows.append(
            [r.instance, r.scenario, r.seed, r.status, r.cost, above, r.distance, r.vehicles, r.unserved, r.seconds]
        )
    return rows


def beside_bounds(
    header: Sequence[str], rows: list[list[Any]], results: Sequence[BatchResult], asked_for: bool
) -> tuple[list[str], list[list[Any]]]:
    """With two more columns, where they say something. They come last, so that the others keep their places."""
    words = [in_brief(r.status, r.cost, r.bound, asked_for) for r in results]
    if not (asked_for or any(words)):
        return list(header), rows
    cells = ([r.bound and rounded_down(r.bound), text] for r, text in zip(results, words, strict=True))
    return [*header, "bound", "proven"], [[*row, *more] for row, more in zip(rows, cells, strict=True)]
