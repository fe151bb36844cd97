"""The default number of workers, under simulated copies of what Linux shows a process in a container."""

import pytest

from stowroute.planning import options
from stowroute.planning.cpu_quota import cpu_quota

V2 = "30 25 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate"
CPUSET = "31 25 0:27 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset"


def v1(branch="/", folder="cpu,cpuacct"):
    return f"32 25 0:28 {branch} /sys/fs/cgroup/{folder} ro - cgroup cgroup rw,cpu,cpuacct"


def cfs(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100000}


MACHINES = {
    "v2 container": ("0::/", [V2], {"cpu.max": "150000 100000"}, 1.5),
    "v2 without a quota": ("0::/", [V2], {"cpu.max": "max 100000"}, None),
    "v2 parent": ("0::/pod/a:b", [V2], {"pod/cpu.max": "100000 50000", "pod/a:b/cpu.max": "800000 100000"}, 2),
    "v2 sibling": ("0::/mine", [V2], {"other/cpu.max": "100000 100000"}, None),
    "v1 container": ("4:cpu,cpuacct:/docker/f\n3:cpuset:/", [CPUSET, v1("/docker/f")], cfs("cpu,cpuacct", 50000), 0.5),
    "v1 host": ("4:cpu,cpuacct:/jobs/7", [v1()], cfs("cpu,cpuacct", -1) | cfs("cpu,cpuacct/jobs/7", 300000), 3),
    "v1 without a quota": ("4:cpu,cpuacct:/", [v1()], cfs("cpu,cpuacct", -1), None),
    "both versions": ("1:cpu:/\n0::/", [V2, v1(folder=r"my\040cpu")], cfs("my cpu", 400000), 4),
    "a period of nothing": ("0::/", [V2], {"cpu.max": "100000 0"}, None),
    "nonsense": ("what", ["is this"], {}, None),
}


@pytest.mark.parametrize("machine", MACHINES)
def test_the_quota_is_found(machine, tmp_path):
    groups, mounts, limits, expected = MACHINES[machine]
    files = {"proc/self/cgroup": groups, "proc/self/mountinfo": "\n".join(mounts)}
    for name, text in (files | {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert cpu_quota(tmp_path) == expected


def test_other_systems_have_no_quota(tmp_path):
    assert cpu_quota(tmp_path) is None


@pytest.mark.parametrize(("quota", "cores"), [(None, 64), (0.1, 1), (2, 2), (2.5, 3), (100, 64)])
def test_the_default_workers_keep_to_the_quota(quota, cores, monkeypatch):
    monkeypatch.setattr(options.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(options, "cpu_quota", lambda: quota)
    assert options.available_cores() == cores
