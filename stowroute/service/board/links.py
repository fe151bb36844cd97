"""Drivers' links. A key is random, and opens the page of one vehicle in one scenario, as that now stands."""

import secrets
from collections.abc import Iterable

from stowroute.service.store import Store


class Links:
    def __init__(self, store: Store) -> None:
        self._store = store

    def keys(self, scenario: str, vehicles: Iterable[str]) -> dict[str, str]:
        """By vehicle. One that has a key keeps it."""
        with self._store.transaction():
            self._store.one("scenario", "SELECT id FROM scenarios WHERE id = ?", scenario)
            for vehicle in vehicles:
                key = secrets.token_urlsafe(18)
                self._store.run("INSERT OR IGNORE INTO links VALUES (?, ?, ?)", key, scenario, vehicle)
            return dict(map(tuple, self._store.rows("SELECT vehicle, key FROM links WHERE scenario = ?", scenario)))

    def opened_by(self, key: str) -> tuple[str, str]:
        """The scenario and the vehicle."""
        scenario, vehicle = self._store.one("link", "SELECT scenario, vehicle FROM links WHERE key = ?", key)
        return scenario, vehicle

    def withdraw(self, scenario: str) -> None:
        self._store.run("DELETE FROM links WHERE scenario = ?", scenario)
