"""Answers that a server has given, kept on disk so that a changed day asks only for its new places.

Each is kept under all that it depends on: a visit under its whole request, and a leg under its two places and the spots
that they were snapped to. So the cache gives what the server would, whichever days were planned before, for as
long as the server's map and profile stay the same. OSRM does not say when they change: `freshness` finds that out.
"""

import hashlib
import json
import os
import sqlite3
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from stowroute.errors import warn
from stowroute.roads.osrm import Point, Snap, Visit

DAYS_KEPT = 30  # maps change
LAYOUT = 2  # in the file's name, so that a file with other tables is never opened
LEG = np.dtype([("to", "<i8"), ("metres", "<f8"), ("seconds", "<f8"), ("saved", "<u4")])


def key_of(place: Point, snap: Snap) -> int:
    return int.from_bytes(hashlib.sha256(f"{place};{snap.location}".encode()).digest()[:8], "big", signed=True)


def cache_folder() -> Path:
    return Path(os.environ.get("STOWROUTE_CACHE") or platformdirs.user_cache_dir("stowroute"))


class Cache:
    """One that cannot be used costs only time, so it is reported and then passed over."""

    def __init__(self, server: str, usable: bool = True) -> None:
        self.path = cache_folder() / f"roads-{LAYOUT}-{hashlib.sha256(server.encode()).hexdigest()[:16]}.sqlite"
        self.oldest, self.usable = time.time() - DAYS_KEPT * 86_400, usable
        self.recalled: dict[tuple[Point, ...], Visit] = {}  # the visits that it has given
        self._connection: sqlite3.Connection | None = None
        self._new_visits: list[tuple[str, float, str]] = []  # held back, so that no lock is held during a request
        self._run("create table if not exists legs (origin integer primary key, saved real, legs blob)")
        self._run("create table if not exists visits (places text primary key, saved real, visit text)")
        self.forget(before=self.oldest)

    def forget(self, before: float) -> None:
        self._new_visits.clear()
        self._run("delete from legs where saved < ?", before)
        self._run("delete from visits where saved < ?", before)
        self.commit()

    def visit(self, places: Sequence[Point]) -> Visit | None:
        for (stored,) in self._run("select visit from visits where places = ?", ";".join(places)):
            first, last, is_joined = json.loads(stored)
            return self.recalled.setdefault(tuple(places), Visit(Snap(*first), Snap(*last), is_joined))
        return None

    def add_visit(self, places: Sequence[Point], visit: Visit) -> None:
        self._new_visits.append((";".join(places), time.time(), json.dumps(visit)))

    def legs_from(self, origin: int) -> np.ndarray:
        """In the order of their keys."""
        for (stored,) in self._run("select legs from legs where origin = ?", origin):
            legs = np.frombuffer(stored, LEG)
            return legs[legs["saved"] >= self.oldest]
        return np.zeros(0, LEG)

    def add_legs(self, origin: int, to: np.ndarray, metres: np.ndarray, seconds: np.ndarray) -> None:
        new = np.zeros(len(to), LEG)
        new["to"], new["metres"], new["seconds"], new["saved"] = to, metres, seconds, time.time()
        legs = np.concatenate([new, self.legs_from(origin)])
        legs = legs[np.unique(legs["to"], return_index=True)[1]]
        self._run("replace into legs values (?, ?, ?)", origin, time.time(), legs.tobytes())

    def commit(self) -> None:
        while self._new_visits:
            self._run("replace into visits values (?, ?, ?)", *self._new_visits.pop())
        if self._connection and self._connection.in_transaction:
            self._run("commit")

    def close(self) -> None:
        self.commit()
        if self._connection:
            self._connection.close()

    def _run(self, statement: str, *values: object) -> list[Any]:
        try:
            if self.usable and not self._connection:
                self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._connection = sqlite3.connect(self.path, timeout=10)
            return self._connection.execute(statement, values).fetchall() if self.usable and self._connection else []
        except (OSError, sqlite3.Error) as error:
            self.usable = False
            warn(f"the cache of roads cannot be used ({error}); the server is asked instead", self.path)
            return []
