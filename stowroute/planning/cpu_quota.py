"""A container's share of the processor, from Linux's control groups of either version."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def cpu_quota(root: Path = Path("/")) -> float | None:
    """In cores: the tightest quota on this process's group or on one above it. None if there is none to be read."""
    try:
        return min(filter(None, map(_quota_of, _group_folders(root))), default=None)
    except (OSError, ValueError):  # not Linux, or a /proc that is hidden or strange
        return None


def _group_folders(root: Path) -> Iterator[Path]:
    groups = {}  # by the type of their file system
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines(root / "proc/self/mountinfo"):
        mount, _, file_system = line.partition(" - ")
        kind, *_, options = file_system.split(" ")
        if kind not in groups or (kind == "cgroup" and "cpu" not in options.split(",")):
            continue
        # A container often sees only its own branch of the groups, mounted as if it were the whole tree.
        branch, mount_point = map(_unescaped, mount.split(" ")[3:5])
        own = groups[kind].relative_to(branch) if groups[kind].is_relative_to(branch) else PurePosixPath()
        yield from (root / mount_point.lstrip("/") / group for group in (own, *own.parents))


def _quota_of(folder: Path) -> float | None:
    """No quota is written as `max` in version 2, and as -1 in version 1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = (int(word) for name in names for word in (folder / name).read_bytes().split())
            if quota > 0 and period > 0:
                return quota / period
    return None


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", "surrogateescape").splitlines()


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)
