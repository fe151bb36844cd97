"""What the `map` extra installs, and what to tell a user who lacks it."""

import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from stowroute.errors import InputError

INSTALL = "the map extra: pip install '.[map]' in Stowroute's folder"


class Router(NamedTuple):
    """OSRM's programs and profiles, from the wheel of its makers."""

    version: str
    programs: Path
    profiles: Path


def require(*modules: str) -> None:
    if not all(map(find_spec, modules)):
        raise InputError(f"a map file needs {INSTALL}")


def installed_router() -> Router:
    try:
        wheel = metadata.distribution("osrm-bindings")
    except metadata.PackageNotFoundError:
        raise InputError(_why_missing()) from None
    folder = Path(str(wheel.locate_file("osrm")))
    return Router(wheel.version, folder / "bin", folder / "share/profiles")


def _why_missing() -> str:
    if sys.platform == "win32":
        return "a map file needs OSRM, which has no release for Windows; run Stowroute in WSL, or use --osrm"
    if sys.version_info < (3, 12):
        return f"a map file needs Python 3.12 or later, and this is 3.{sys.version_info[1]}; with that, add {INSTALL}"
    return f"a map file needs {INSTALL}"
