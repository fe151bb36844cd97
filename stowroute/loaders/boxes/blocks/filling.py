"""Filling one hold with as much as it takes: beams that restart ever wider, on every core, until the time is up."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from stowroute.jit.records import Table
from stowroute.loaders.boxes.blocks.state import BEST, Offer
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.ordinary import AS_REQUESTED
from stowroute.loaders.boxes.rules import Placed
from stowroute.loaders.interface import NO_LOAD, run_attempt
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

POLL = 0.01
WIDENING = 1.5  # of the beam, at each restart; its time grows with the square
FIRST_RESERVES = 0.7, 4.0  # the range in which greedy passes look for the room that reserved boxes need
RESERVE_PASSES = 6
RESERVE_STEP = 1.03  # by which each beam corrects that
FEW_LOTS = 25  # with more, too few pairs of blocks fit together exactly
NEARLY_FULL = 0.9  # with less on offer, against the hold, a load is kept against the cab


class Hold(NamedTuple):
    """What is to be filled, and from what."""

    vehicle: int
    stops: Stops
    lines: np.ndarray  # the stops' rows of `BoxCargo.lines`
    offers: Table[Offer]  # one for each of those
    max_weight: float
    max_volume: float


class Variant(NamedTuple):
    """How one beam differs from the others, so that threads and restarts do not repeat each other."""

    tight: bool = False  # whether a pair of blocks must fill more of its bounding box, and drops try a second corner
    seed: int = 0  # as in `Request`


class Found(NamedTuple):
    value: float
    rows: Table[Placed]
    aboard: np.ndarray  # for each of `Hold.lines`


def fullest(cargoes: Sequence[BoxCargo], hold: Hold, budget: Budget, widest: int | None) -> Found:
    """Each of `cargoes` is the working space of one thread. With `widest`, the clock only ever cuts the work short."""
    for cargo in cargoes:
        cargo.building.offers[hold.lines] = hold.offers
        cargo.building.halt[0] = 0
    best, reserve = _greedy(cargoes[0], hold)
    if widest == 0 or _is_complete(hold, best) or budget.spent:
        return best

    def halt() -> None:
        for cargo in cargoes:
            cargo.building.halt[0] = 1

    with ThreadPoolExecutor(len(cargoes)) as threads:
        on_complete = halt if widest is None else lambda: None
        jobs = [
            threads.submit(_widen, cargo, hold, lane, reserve, budget, widest, on_complete)
            for lane, cargo in enumerate(cargoes)
        ]
        try:
            while wait(jobs, POLL).not_done and not budget.spent:
                pass
        finally:
            halt()
    return max([best, *(job.result() for job in jobs)], key=lambda found: found.value)


def _is_complete(hold: Hold, found: Found) -> bool:
    return bool((found.aboard == hold.offers["count"]).all())


def _has_reserved(hold: Hold, found: Found) -> bool:
    return bool((found.aboard == hold.offers["count"])[hold.offers["reserved"] > 0].all())


def _greedy(cargo: BoxCargo, hold: Hold) -> tuple[Found, float]:
    """The best of a few greedy passes, and the least reserve with which the reserved boxes went in."""
    best, (low, high) = _search(cargo, hold, 0, Variant(), 0.0), FIRST_RESERVES
    if _has_reserved(hold, best) or cargo.building.job["drops"][0] == 1:
        return best, 0.0
    for _ in range(RESERVE_PASSES):
        found = _search(cargo, hold, 0, Variant(), middle := math.sqrt(low * high))
        low, high = (low, middle) if _has_reserved(hold, found) else (middle, high)
        best = max(best, found, key=lambda found: found.value)
    return best, high


def _widen(
    cargo: BoxCargo,
    hold: Hold,
    lane: int,
    reserve: float,
    budget: Budget,
    widest: int | None,
    on_complete: Callable[[], None],
) -> Found:
    """One thread's beams. The last is made as wide as there is time for."""
    best, width, most = None, 2, min(widest or math.inf, len(cargo.building.children) - 1)
    for restart in range(2**62):
        began = time.monotonic()
        # Once the beam can grow no wider, only noise makes a restart differ from the last.
        variant = Variant(tight=(lane + restart) % 2 == 1, seed=lane // 2 + 1000 * restart * (width > most))
        found = _search(cargo, hold, int(min(width, most)), variant, reserve)
        best = found if best is None or found.value > best.value else best
        if _is_complete(hold, found):
            on_complete()
        if _is_complete(hold, found) or cargo.building.halt[0] or (widest is not None and width >= most):
            break
        if reserve:
            reserve = reserve / RESERVE_STEP if _has_reserved(hold, found) else reserve * RESERVE_STEP
        affordable = width * math.sqrt(max(budget.seconds, 0) / max(time.monotonic() - began, 1e-6))
        is_last = widest is None and affordable < width * WIDENING * math.sqrt(1 + WIDENING**2)
        width = max(int(affordable), width + 1) if is_last else math.ceil(min(width, most) * WIDENING)
    assert best is not None
    return best


def _search(cargo: BoxCargo, hold: Hold, width: int, variant: Variant, reserve: float) -> Found:
    building, params = cargo.building, cargo.building.params
    volume = cargo.kinds["volume"][cargo.lines[hold.lines, 0]] @ hold.offers["count"]
    tighter = 1.0 if len(hold.lines) <= FEW_LOTS else (1 + params.least_fill) / 2
    is_nearly_full = volume > NEARLY_FULL * math.prod(cargo.holds[hold.vehicle].tolist())
    request = {
        "width": width,
        "branching": width,
        "places": 2 if variant.tight and len(hold.stops) > 1 else 1,
        "all_or_none": False,
        "give_up": math.inf,
        "most_pairs": min(params.pairs_per_width * max(width, 1) ** 2, params.most_pairs),
        "least_fill": tighter if variant.tight else params.least_fill,
        "any_corner": width > 2 and is_nearly_full,
        "seed": variant.seed,
        "max_weight": hold.max_weight,
        "max_volume": hold.max_volume,
        "reserve": reserve,
        "overhang": 0,
    }
    building.request[0] = tuple(request[name] for name in building.request.dtype.names or ())
    run_attempt(cargo, hold.vehicle, np.array(hold.stops, np.int64), AS_REQUESTED, NO_LOAD - 1)
    lots, load = building.lots[: building.job["lots"][0]], building.loads[BEST : BEST + 1]
    aboard = dict(zip(lots["line"].tolist(), (lots["count"] - building.left[BEST, : len(lots)]).tolist(), strict=True))
    rows = building.placed[BEST, : load["rows"][0]].copy()
    return Found(
        float(load["value"][0]), rows, np.array([aboard.get(line, 0) for line in hold.lines.tolist()], np.int64)
    )
