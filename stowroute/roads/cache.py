"""Answers that a server has given, kept on disk by origin, so that a changed day asks only for its new places."""

import hashlib
import os
import sqlite3
import time
from pathlib import Path

import numpy as np
import platformdirs

from stowroute.errors import warn

DAYS_KEPT = 30  # maps change
LEG = np.dtype([("to", "<i8"), ("metres", "<f8"), ("seconds", "<f8"), ("saved", "<u4")])


def key_of(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """One number for each place, to the millionth of a degree that OSRM works in."""
    return np.rint((lon + 180) * 1e6).astype(np.int64) << 32 | np.rint((lat + 90) * 1e6).astype(np.int64)


class Cache:
    """One that cannot be used costs only time, so it is reported and then passed over."""

    def __init__(self, server: str) -> None:
        folder = Path(os.environ.get("STOWROUTE_CACHE") or platformdirs.user_cache_dir("stowroute"))
        self.path = folder / f"roads-{hashlib.sha256(server.encode()).hexdigest()[:16]}.sqlite"
        self.oldest, self.usable = time.time() - DAYS_KEPT * 86_400, True
        self._connection: sqlite3.Connection | None = None
        self._run("create table if not exists legs (origin integer primary key, snap real, saved real, legs blob)")
        self._run("delete from legs where saved < ?", self.oldest)

    def legs_from(self, origin: int) -> tuple[float, np.ndarray]:
        """The origin's metres to a road, and its legs in the order of their keys."""
        for snap, stored in self._run("select snap, legs from legs where origin = ?", origin):
            legs = np.frombuffer(stored, LEG)
            return snap, legs[legs["saved"] >= self.oldest]
        return 0.0, np.zeros(0, LEG)

    def add(self, origin: int, snap: float, to: np.ndarray, metres: np.ndarray, seconds: np.ndarray) -> None:
        new = np.zeros(len(to), LEG)
        new["to"], new["metres"], new["seconds"], new["saved"] = to, metres, seconds, time.time()
        legs = np.concatenate([new, self.legs_from(origin)[1]])
        legs = legs[np.unique(legs["to"], return_index=True)[1]]
        self._run("replace into legs values (?, ?, ?, ?)", origin, snap, time.time(), legs.tobytes())

    def commit(self) -> None:
        if self._connection and self._connection.in_transaction:
            self._run("commit")

    def close(self) -> None:
        self.commit()
        if self._connection:
            self._connection.close()

    def _run(self, statement: str, *values: object) -> list[tuple[float, bytes]]:
        try:
            if self.usable and not self._connection:
                self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._connection = sqlite3.connect(self.path, timeout=10)
            return self._connection.execute(statement, values).fetchall() if self.usable and self._connection else []
        except (OSError, sqlite3.Error) as error:
            self.usable = False
            warn(f"the cache of roads cannot be used ({error}); the server is asked instead", self.path)
            return []
