"""The default number of workers, under a simulated copy of what Linux shows a process in a container."""

import builtins
import os
import sys

import pytest

from stowroute.planning.options import available_cores

QUOTA = "/sys/fs/cgroup/cpu.max"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has control groups")
@pytest.mark.parametrize(("quota", "cores"), [("max", 64), (10, 1), (200, 2), (250, 3), (10_000, 64)])
def test_the_default_workers_keep_to_the_quota(quota, cores, tmp_path, monkeypatch):
    (simulated := tmp_path / "cpu.max").write_text(f"{quota} 100\n")
    exists, open_file = os.path.exists, open
    with monkeypatch.context() as container:
        container.delenv("LOKY_MAX_CPU_COUNT", raising=False)
        container.setattr(os, "cpu_count", lambda: 64)
        container.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
        container.setattr(os.path, "exists", lambda path: path == QUOTA or exists(path))
        container.setattr(builtins, "open", lambda path, *more: open_file(simulated if path == QUOTA else path, *more))
        found = available_cores()
    assert found == cores
