"""`*` and `?` in the names of a batch's instances. Windows leaves them to each program."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from stowroute.formats.saving import PathLike

OWNER_FILE = "~$"  # how the name starts of the file that Excel keeps beside each open workbook


def is_pattern(name: str) -> bool:
    """A name that exists stands for itself."""
    return bool({"*", "?"} & set(name)) and not os.path.exists(name)


def instance_files(names: Iterable[PathLike], output: PathLike, setup: PathLike | None = None) -> list[str]:
    """Each file once, in the order given. A pattern that matches nothing stays, to be reported with the results."""
    files = []
    for name in (os.fspath(name) for name in names):
        found = _matches(name, output) if is_pattern(name) else []
        files += [file for file in found if setup is None or _identity(file) != _identity(setup)] or [name]
    return list({_identity(file): file for file in files}.values())


def _matches(pattern: str, output: PathLike) -> list[str]:
    found = glob.glob(pattern.replace("[", "[[]"), recursive=True)  # brackets are ordinary in a folder's name
    return sorted(file for file in found if not Path(file).name.startswith(OWNER_FILE) and not _is_output(file, output))


def _is_output(file: str, output: PathLike) -> bool:
    """Whether an earlier batch made it, so that running the same command again means the same days."""
    path, folder = Path(_identity(file)), Path(_identity(output))
    return path == folder or (path.parent == folder and (path.match("*.plan*.json") or path.match("results*.csv")))


def _identity(path: PathLike) -> str:
    return os.path.normcase(os.path.realpath(path))
