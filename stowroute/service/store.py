"""All that the service keeps, in one SQLite database. A change is on the disk before it is acknowledged."""

import secrets
import shutil
import sqlite3
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.saving import make_folder
from stowroute.service.refusals import missing

DATA = "stowroute-data"
LAYOUT = 1
LOCK_SECONDS = 2  # for a server that is just ending

# Instances and plans are compressed JSON. An id that is counted is never used again, so it can be a cache's key.
SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE, task TEXT, status TEXT, created TEXT, ended TEXT,
    tries INTEGER DEFAULT 0, is_stopping INTEGER DEFAULT 0, scenario TEXT, basis TEXT,
    progress TEXT, faults TEXT DEFAULT '[]', result TEXT, plans INTEGER DEFAULT 0);
CREATE INDEX jobs_by_status ON jobs (status);
CREATE TABLE job_inputs (job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE, arguments BLOB, instance BLOB);
CREATE TABLE job_plans (job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE, plan BLOB);
CREATE TABLE uploads (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE, name TEXT, content BLOB);
CREATE TABLE setup (version INTEGER PRIMARY KEY, name TEXT, content BLOB);
CREATE TABLE days (id TEXT PRIMARY KEY, name TEXT, created TEXT, setup_name TEXT, setup BLOB);
CREATE TABLE orders (
    id INTEGER PRIMARY KEY AUTOINCREMENT, day TEXT REFERENCES days ON DELETE CASCADE, file TEXT, created TEXT,
    customers INTEGER, cargo TEXT, instance BLOB);
CREATE INDEX orders_by_day ON orders (day);
CREATE TABLE scenarios (
    id TEXT PRIMARY KEY, day TEXT REFERENCES days ON DELETE CASCADE, name TEXT, version INTEGER, step INTEGER);
CREATE INDEX scenarios_by_day ON scenarios (day);
CREATE TABLE steps (
    id INTEGER PRIMARY KEY AUTOINCREMENT, scenario TEXT REFERENCES scenarios ON DELETE CASCADE, label TEXT,
    created TEXT, orders INTEGER, figures TEXT, rules TEXT, vehicles TEXT, violations TEXT, plan BLOB);
CREATE INDEX steps_by_scenario ON steps (scenario);
CREATE TABLE links (
    key TEXT PRIMARY KEY, scenario TEXT REFERENCES scenarios ON DELETE CASCADE, vehicle TEXT,
    UNIQUE (scenario, vehicle));
PRAGMA user_version = {LAYOUT};
COMMIT;
"""


def new_id() -> str:
    return secrets.token_hex(8)


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Store:
    """Its one connection holds the database's lock for as long as it lives, which keeps a second server out."""

    def __init__(self, folder: Path) -> None:
        self._turn, data = threading.RLock(), make_folder(folder).absolute() / DATA
        self._scratch, file = data / "scratch", data / "service.sqlite3"
        try:
            data.mkdir(0o700, exist_ok=True)
            data.chmod(0o700)
            self._db = sqlite3.connect(file, LOCK_SECONDS, isolation_level=None, check_same_thread=False)
            file.chmod(0o600)  # SQLite gives its log the same mode
            self._open()
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._scratch.mkdir(0o700, exist_ok=True)
        except (OSError, sqlite3.Error) as error:
            if getattr(error, "sqlite_errorname", None) == "SQLITE_BUSY":
                raise InputError("is in use by another `stowroute serve`", source=str(folder)) from None
            raise InputError(f"cannot be used: {getattr(error, 'strerror', error)}", source=str(data)) from None

    def _open(self) -> None:
        self._db.row_factory = sqlite3.Row
        for pragma in ("locking_mode = EXCLUSIVE", "journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            self._db.execute(f"PRAGMA {pragma}")
        self._db.executescript("BEGIN EXCLUSIVE; COMMIT")
        if not (layout := self._db.execute("PRAGMA user_version").fetchone()[0]):
            self._db.executescript(SCHEMA)
        elif layout > LAYOUT:
            raise sqlite3.DatabaseError("it was written by a later release of Stowroute")

    def close(self) -> None:
        with self._turn:
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._db.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, and no other thread in between. One inside another is part of it."""
        with self._turn:
            if self._db.in_transaction:
                yield
                return
            self._db.execute("BEGIN")
            with self._db:
                yield

    def rows(self, statement: str, *values: Any) -> list[sqlite3.Row]:
        with self._turn:
            return self._db.execute(statement, values).fetchall()

    def value(self, statement: str, *values: Any) -> Any:
        return next((row[0] for row in self.rows(statement, *values)), None)

    def one(self, thing: str, statement: str, *values: Any) -> sqlite3.Row:
        if not (rows := self.rows(statement, *values)):
            raise missing(thing)
        return rows[0]

    def run(self, statement: str, *values: Any) -> None:
        self.rows(statement, *values)

    def insert(self, table: str, **columns: Any) -> int:
        statement = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
        with self._turn:
            return self._db.execute(statement, list(columns.values())).lastrowid or 0

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A private folder. If the server is killed, the next one clears it away."""
        with tempfile.TemporaryDirectory(dir=self._scratch, ignore_cleanup_errors=True) as folder:
            yield Path(folder)
