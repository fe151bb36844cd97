"""What a batch returns, and the table that compares its runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
    """`status` is the plan's, or `error`. `skipped` says that an earlier batch made the plan at `path`."""

    instance: str
    scenario: str
    seed: int
    status: str
    path: Path | None = None
    cost: float | None = None
    distance: float | None = None
    vehicles: int | None = None
    unserved: int | None = None
    seconds: float | None = None
    skipped: bool = False
    error: str | None = None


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
