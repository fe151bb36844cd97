"""The days on the board. Each keeps every export that was read for it; the last has its orders."""

import json
import sqlite3
from pathlib import PurePath

from stowroute.instances.instance import Instance
from stowroute.service.board.recent import Recent
from stowroute.service.board.rules import ruled
from stowroute.service.documents import Json, expanded, kept_instance
from stowroute.service.intake import File
from stowroute.service.limits import LONGEST_NAME, MOST_DAYS, MOST_EXPORTS
from stowroute.service.refusals import Refusal, ensure_current
from stowroute.service.store import Store, new_id, timestamp

WARM_INSTANCES = 8
_DAYS = """
SELECT days.id, name, days.created, file, customers, cargo,
    (SELECT count(*) FROM orders WHERE day = days.id) AS version, orders.id AS orders
FROM days JOIN orders ON orders.id = (SELECT max(id) FROM orders WHERE day = days.id)
"""


class Export:
    """A day's orders as they were read, made ready outside any transaction. `setup` is one that only this day has."""

    def __init__(self, instance: Instance, file: str, setup: File | None = None, title: str | None = None) -> None:
        self.title = title or instance.name or PurePath(file).stem or "Day"
        self.instance, self.file, self.setup = instance.model_copy(update={"name": self.title}), file, setup
        self.kept = kept_instance(self.instance)


class Days:
    def __init__(self, store: Store) -> None:
        self._store, self._instances = store, Recent[Instance](WARM_INSTANCES)

    def rows(self) -> list[sqlite3.Row]:
        return self._store.rows(f"{_DAYS} ORDER BY days.rowid DESC")

    def row(self, id: str) -> sqlite3.Row:
        return self._store.one("day", f"{_DAYS} WHERE days.id = ?", id)

    def add(self, export: Export) -> sqlite3.Row:
        with self._store.transaction():
            if self._store.value("SELECT count(*) FROM days") >= MOST_DAYS:
                raise Refusal(409, f"the board has {MOST_DAYS:,} days, which is the limit; delete some")
            self._store.insert("days", id=(id := new_id()), name=export.title[:LONGEST_NAME], created=timestamp())
            self._add_orders(id, export)
            return self.row(id)

    def renew(self, id: str, version: int, export: Export) -> None:
        with self._store.transaction():
            ensure_current("the day", version, self.row(id)["version"])
            if version >= MOST_EXPORTS:
                raise Refusal(409, f"the day has had {MOST_EXPORTS} exports, which is the limit")
            self._add_orders(id, export)

    def _add_orders(self, day: str, export: Export) -> None:
        facts = {"file": export.file, "customers": len(export.instance.customers), "cargo": export.instance.cargo}
        orders = self._store.insert("orders", day=day, created=timestamp(), instance=export.kept, **facts)
        self._instances.put(orders, export.instance)
        if export.setup:
            self._store.run("UPDATE days SET setup_name = ?, setup = ? WHERE id = ?", *export.setup, day)

    def own_setup(self, id: str) -> File | None:
        name, content = self._store.one("day", "SELECT setup_name, setup FROM days WHERE id = ?", id)
        return File(name, content) if name else None

    def rename(self, id: str, name: str) -> None:
        self._store.run("UPDATE days SET name = ? WHERE id = ?", name, id)

    def delete(self, id: str) -> None:
        self._store.run("DELETE FROM days WHERE id = ?", self.row(id)["id"])

    def instance(self, orders: int, rules: Json) -> Instance:
        if rules:
            return self._instances.get((orders, json.dumps(rules)), lambda: ruled(self.instance(orders, {}), rules))
        query = "SELECT instance FROM orders WHERE id = ?"
        return self._instances.get(orders, lambda: Instance(**expanded(self._store.one("day", query, orders)[0])))
