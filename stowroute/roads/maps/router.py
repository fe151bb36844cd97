"""OSRM's programs: two build the network of a map file, and a third serves it on loopback while it is needed.

So a map file answers through the same client as a server, and a crash of OSRM's takes nothing with it.
"""

import hashlib
import logging
import os
import re
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from stowroute.formats.saving import PathLike
from stowroute.roads.maps.extra import Router, installed_router
from stowroute.roads.maps.profiles import Profile
from stowroute.roads.maps.store import MapFile, discard, kept
from stowroute.roads.osrm import Server

NETWORK = "roads.osrm"
BLOCK = 500  # origins, and destinations, in one table
KILLED = 128 + 9  # the status of a program that the system has ended for its memory

log = logging.getLogger(__name__)


@contextmanager
def serving(path: PathLike, profile: Profile) -> Iterator[Server]:
    """A server with the roads of the map file, which are built first if they are not in the cache."""
    map_file, router = MapFile(path), installed_router()
    recipe = f"OSRM {router.version}, {hashlib.sha256(profile.as_lua().encode()).hexdigest()}"
    build = partial(_build, router, map_file, profile)
    with ExitStack() as running:
        with kept(map_file, profile.name.replace(" ", "-"), recipe, build) as folder:
            options = "--ip", "127.0.0.1", "--port", "0", "--mmap=1", "--max-table-size", str(3 * BLOCK)
            process = running.enter_context(_started(router, folder, "osrm-routed", NETWORK, *options))
            port, output = _port_of(process)
            if port is None:
                discard(folder)
                raise map_file.fault(f"OSRM cannot open its roads ({_cause(output)}); the next run builds them afresh")
        yield running.enter_context(closing(Server(f"http://127.0.0.1:{port}", map_file.name, BLOCK)))


def _build(router: Router, map_file: MapFile, profile: Profile, folder: Path) -> None:
    log.info("%s: building its roads for a %s; they are kept for later runs", map_file.name, profile.name)
    (folder / "profile.lua").write_text(profile.as_lua(), "utf-8")
    link = folder / f"map{map_file.ending}"  # OSRM refuses a path with a space in it
    link.symlink_to(map_file.path)
    extract = "osrm-extract", link.name, "--profile", "profile.lua", "--output", NETWORK
    for program, *arguments in (extract, ("osrm-contract", NETWORK)):
        with _started(router, folder, program, *arguments, "--verbosity", "WARNING") as process:
            output = "".join(deque(_output_of(process), maxlen=20))
            status = process.wait()
        if status == KILLED:
            raise map_file.fault("building its roads was stopped, perhaps for memory; try a map of a smaller region")
        if status and "no edges remaining" in output:
            raise map_file.fault(f"has no roads that a {profile.name} may use")
        if status and re.search("osmium::|protozero::", output):  # the errors of its readers
            raise map_file.damaged(_cause(output))
        if status:
            raise map_file.fault(f"its roads cannot be built: {program}: {_cause(output)}")
    link.unlink()


@contextmanager
def _started(router: Router, folder: Path, program: str, *arguments: str) -> Iterator["subprocess.Popen[str]"]:
    """The program ends with the block. In a session of its own, it is not reached by a Ctrl-C that is meant for us."""
    tether = sys.executable, "-I", "-S", Path(__file__).with_name("tether.py")
    with subprocess.Popen(
        [*tether, router.programs / program, *arguments],
        cwd=folder,
        env=os.environ | {"LUA_PATH": str(router.profiles / "?.lua"), "DISABLE_ACCESS_LOGGING": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            assert process.stdin
            process.stdin.close()
            process.wait()


def _output_of(process: "subprocess.Popen[str]") -> IO[str]:
    assert process.stdout
    return process.stdout


def _port_of(process: "subprocess.Popen[str]") -> tuple[int | None, str]:
    """The port that the system gave the server, or else None and its last words."""
    lines = []
    for line in _output_of(process):
        if listening := re.search(r"Listening on: .*:(\d+)", line):
            return int(listening[1]), ""
        lines.append(line)
    return None, "".join(lines)


def _cause(output: str) -> str:
    lines = re.sub(r"\x1b\[\d*m", "", output).strip().splitlines() or ["it ended without a word"]
    return re.sub(r"^.*(\] |what\(\): +)", "", lines[-1])[:200]
