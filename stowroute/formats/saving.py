"""The one place where files are written: whole or not at all, and never over an input."""

import errno
import itertools
import os
import secrets
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from stowroute.errors import DivertedWarning, InputError, LockedError

PathLike = str | os.PathLike[str]

LOCKED = "another program seems to have it open"
LOCK_WAITS = (0.02, 0.08, 0.2, 0.5)  # seconds: a virus scanner or an indexer lets go of a new file soon
_LOCK_ERRORS = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)  # the last two from a Windows share, on Linux


def ensure_writable(path: PathLike, *inputs: PathLike) -> None:
    """Refuses an output path before any time is spent on what would go there."""
    try:
        target = Path(path).resolve() if Path(path).is_file() or not Path(path).exists() else Path(path)
        sources = [file for source in map(Path, inputs) for file in (source, *source.glob("*.[cCtT][sS][vV]"))]
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            cause = "it is a folder"
        elif not target.parent.is_dir():
            cause = "its folder does not exist"
        elif target.is_file() and any(source.exists() and target.samefile(source) for source in sources):
            cause = "it is an input of this command"
        elif target.exists() and not os.access(target, os.W_OK):
            cause = "permission denied"
        else:
            if target.is_file() or not target.exists():  # only trying shows a folder that takes no new file
                (draft := _draft_of(target)).touch()
                _discard(draft)
            return
    except (OSError, RuntimeError) as error:  # a loop of links is the latter
        cause = getattr(error, "strerror", None) or str(error)
    raise InputError(f"cannot be written: {cause}", source=str(path))


def is_locked(path: PathLike) -> bool:
    """Whether a file that may be written cannot be opened for writing just now. The file is not changed."""
    try:
        if os.path.isfile(path) and os.access(path, os.W_OK):
            Path(path).open("r+b").close()
    except OSError as error:
        return error.errno in _LOCK_ERRORS
    return False


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", source=str(path)) from None
    return Path(path)


def write_bytes(path: PathLike, data: bytes, like: PathLike | None = None) -> None:
    """Replaces the file in one step, so that neither a reader nor a power cut meets half of it.

    It keeps its permissions, or gets those of the file that it is to be `like`.
    """
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe must not be replaced
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = _draft_of(target)
        try:
            with draft.open("wb") as file:
                with suppress(OSError):  # there is no old file, or its disk knows no modes
                    draft.chmod(os.stat(like or target).st_mode)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if not _replaced(target, draft):
                raise LockedError(f"cannot be written: {LOCKED}", source=str(path))
        finally:
            _discard(draft)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", source=str(path)) from None


def save_or_divert(path: PathLike, save: Callable[[PathLike], object]) -> PathLike:
    """Calls `save` with `path` or, if that is locked, with a spare name beside it. Returns the one that it wrote."""
    try:
        save(path)
        return path
    except LockedError:
        return divert(path, save)


def divert(path: PathLike, save: Callable[[PathLike], object], spare: Path | None = None) -> Path:
    """For a `path` that was found to be locked."""
    save(spare := spare or spare_name(path))
    warnings.warn(f"{path}: {LOCKED}, so it was saved as {spare}", DivertedWarning, stacklevel=2)
    return spare


def spare_name(path: PathLike) -> Path:
    """A dated name in the same folder, with the same ending, that no file has."""
    path, date = Path(path), time.strftime("%Y%m%d-%H%M%S")
    marks = itertools.chain([date], (f"{date}-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))


def _replaced(target: Path, draft: Path) -> bool:
    for wait in (0, *LOCK_WAITS):
        time.sleep(wait)
        try:
            draft.replace(target)
            return True
        except OSError as error:
            if error.errno not in _LOCK_ERRORS or (target.exists() and not os.access(target, os.W_OK)):
                raise
    return False


def _discard(draft: Path) -> None:
    with suppress(OSError):  # a draft that stays behind must not hide how the writing went
        draft.unlink()


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(8)}.part")
