"""What the command line sets. No request can change any of it."""

import ipaddress
import os
import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from stowroute.errors import InputError
from stowroute.formats.saving import PathLike
from stowroute.planning.options import MOST_WORKERS

SHORTEST_TOKEN = 16  # where other machines can try to guess it


def _token() -> str:
    return os.environ.get("STOWROUTE_TOKEN") or secrets.token_urlsafe(24)


@dataclass(frozen=True)
class Settings:
    folder: Path
    host: str
    port: int
    jobs: int
    names: tuple[str, ...] = ()  # by which it may be called, beside `host`
    scheduler: str | None = None
    setup: PathLike | None = None
    roads: PathLike | None = None
    token: str = field(default_factory=_token, repr=False)

    def __post_init__(self) -> None:
        if not self.host:
            raise InputError("--host: is empty; for every address of this machine, give 0.0.0.0")
        if not 0 <= self.port < 2**16:
            raise InputError(f"--port: should be from 0 to {2**16 - 1}, not {self.port}")
        if not 1 <= self.jobs <= MOST_WORKERS:
            raise InputError(f"--jobs: should be from 1 to {MOST_WORKERS}, not {self.jobs}")
        if not re.fullmatch(r"[!-~]+", self.token):
            raise InputError("STOWROUTE_TOKEN: should be ASCII letters, digits and marks, with no space")
        if len(self.token) < SHORTEST_TOKEN and (self.names or not is_loopback(self.host)):
            raise InputError(f"STOWROUTE_TOKEN: needs {SHORTEST_TOKEN} characters or more, if other machines can call")


def address_of(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host == "localhost" or bool((address := address_of(host)) and address.is_loopback)
