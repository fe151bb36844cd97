"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import sys
import time
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn
from rich.progress import Progress as Bar

from stowroute.planning.progress import Progress
from stowroute.reports.bounds import above_the_best, rounded_down

LOG_SECONDS = 5.0
COMPILING = "Compiling the solver for this machine. This happens once, and does not count towards the time limit."


class ProgressDisplay:
    def __init__(self) -> None:
        console = Console(stderr=True)
        columns = (BarColumn(bar_width=20), TaskProgressColumn(), TextColumn("{task.description}"))
        self.bar = Bar(*columns, console=console, transient=True, auto_refresh=False) if console.is_terminal else None
        self.task = self.bar.add_task("preparing", total=1) if self.bar else None
        self.phase, self.logged = "preparing", time.monotonic()

    def __enter__(self) -> Self:
        if self.bar:
            self.bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar:
            self.bar.stop()

    def show(self, progress: Progress) -> None:
        changed, self.phase = progress.phase != self.phase, progress.phase
        if changed and progress.phase == "compiling":
            print(COMPILING, file=sys.stderr, flush=True)
        if self.bar and self.task is not None:
            self.bar.update(self.task, completed=progress.fraction, description=_describe(progress, True), refresh=True)
        elif progress.cost is not None and (changed or time.monotonic() > self.logged + LOG_SECONDS):
            self.logged = time.monotonic()
            print(f"{progress.fraction:4.0%} {_describe(progress)}", file=sys.stderr, flush=True)


def _describe(progress: Progress, brief: bool = False) -> str:
    """`brief` is for the one line beside the bar."""
    parts: list[str] = [progress.phase]
    if progress.cost is not None:
        parts += [f"{progress.seconds:.0f} s", f"best cost {progress.cost:,.2f}"]
    if progress.bound and (excess := above_the_best(progress.cost, progress.bound)):
        parts += [excess] if brief else [f"bound {rounded_down(progress.bound):,.2f}", excess]
    parts += [f"{progress.unserved} unserved"] if progress.unserved else []
    return ", ".join(parts)
