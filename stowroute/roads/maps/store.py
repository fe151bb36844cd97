"""What is made from a map file, kept in the cache folder: made once, by one process, and used only when whole.

Each thing has a folder. Its receipt is written last, and says what it was made from and how large its files are.
A folder whose receipt is missing or does not fit is made afresh.
"""

import hashlib
import json
import logging
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from stowroute.errors import InputError
from stowroute.formats.saving import PathLike, write_bytes
from stowroute.roads.cache import DAYS_KEPT, cache_folder
from stowroute.roads.maps.extra import require

ENDINGS = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
RECEIPT = "receipt.json"
PATIENCE = 2  # seconds of waiting for another process, before the user is told

log = logging.getLogger(__name__)


class MapFile:
    """`name` is as the user gave it, and `digest` stands for its contents."""

    def __init__(self, path: PathLike) -> None:
        self.name, self.path = os.fspath(path), Path(os.path.abspath(path))
        self.ending = next(filter(self.path.name.endswith, ENDINGS), None)
        try:
            status = self.path.stat()
            if not (self.path.is_file() and self.ending):
                raise self.fault("should be an OpenStreetMap file: .osm.pbf, .osm, .osm.bz2 or .osm.gz")
            self.digest = _digest(self.path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        except OSError as error:
            raise self.fault(f"cannot be read: {error.strerror}") from None

    def fault(self, cause: str) -> InputError:
        return InputError(cause, source=self.name)

    def damaged(self, cause: object) -> InputError:
        return self.fault(f"is damaged, or is not an OpenStreetMap file ({cause!s:.200})")


@lru_cache
def _digest(path: Path, *_: int) -> str:
    """The other arguments are those that change with the file, so that a process reads it once."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def kept(map_file: MapFile, thing: str, recipe: str, make: Callable[[Path], None]) -> Iterator[Path]:
    """The folder that `make` has filled, which no other process changes meanwhile.

    `recipe` stands for all but the map that its contents depend on. A new map at a path takes the old one's room.
    """
    require("filelock")
    root = cache_folder().absolute() / "maps"
    folder = root / f"{hashlib.sha256(os.fsencode(map_file.path)).hexdigest()[:16]}-{thing}"
    try:
        root.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        root.mkdir(mode=0o700, exist_ok=True)
        with _locked(folder, map_file):
            if not _is_whole(folder, made_from := [map_file.digest, recipe]):
                _remove_unused(root)
                _make(folder, made_from, make)
            os.utime(folder)
            yield folder
    except OSError as error:
        cure = "set STOWROUTE_CACHE to a writable folder with room"
        raise map_file.fault(f"its roads cannot be kept in {root}: {error.strerror}; {cure}") from None


def discard(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _locked(folder: Path, map_file: MapFile) -> Iterator[None]:
    """The operating system lifts the lock of a process that dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(f"{folder}.lock")
    try:
        held = lock.acquire(timeout=PATIENCE)
    except Timeout:
        log.info("%s: waiting for another process that is building its roads", map_file.name)
        held = lock.acquire()
    with held:
        yield


def _receipt(folder: Path, made_from: list[str]) -> bytes:
    sizes = {file.name: file.stat().st_size for file in sorted(folder.iterdir()) if file.name != RECEIPT}
    return json.dumps({"made_from": made_from, "sizes": sizes}).encode()


def _is_whole(folder: Path, made_from: list[str]) -> bool:
    return (folder / RECEIPT).exists() and (folder / RECEIPT).read_bytes() == _receipt(folder, made_from)


def _make(folder: Path, made_from: list[str], make: Callable[[Path], None]) -> None:
    discard(folder)
    folder.mkdir()
    try:
        make(folder)
        for path in folder.iterdir():  # after a power cut, no receipt may vouch for what never reached the disk
            with path.open("r+b") as file:
                os.fsync(file.fileno())
        write_bytes(folder / RECEIPT, _receipt(folder, made_from))
    except BaseException:
        discard(folder)
        raise


def _remove_unused(root: Path) -> None:
    from filelock import FileLock

    for folder in filter(Path.is_dir, root.iterdir()):
        with suppress(OSError), FileLock(f"{folder}.lock", timeout=0):  # its Timeout is an OSError
            if folder.stat().st_mtime < time.time() - DAYS_KEPT * 86_400:
                discard(folder)
