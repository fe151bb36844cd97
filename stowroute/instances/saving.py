"""The one place where files are written: whole or not at all, and never over an input."""

import os
import secrets
from pathlib import Path

from stowroute.errors import InputError

PathLike = str | os.PathLike[str]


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
                draft.unlink()
            return
    except (OSError, RuntimeError) as error:  # a loop of links is the latter
        cause = getattr(error, "strerror", None) or str(error)
    raise InputError(f"cannot be written: {cause}", source=str(path))


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", source=str(path)) from None
    return Path(path)


def write_bytes(path: PathLike, data: bytes) -> None:
    """Replaces the file in one step, so that neither a reader nor a power cut meets half of it."""
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe must not be replaced
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = _draft_of(target)
        try:
            with draft.open("wb") as file:
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", source=str(path)) from None


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(8)}.part")
