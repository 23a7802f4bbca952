import os

import pytest

from tmabench.slurm.granted_cores import granted_cores
from tmabench.study.workers import cores
from tmabench.study.workers.cores import allowed_cores, default_workers, share_out
from tmabench.study.workers.pool import Pool


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Eight CPUs, and a function that writes the files of /proc and /sys."""
    monkeypatch.setattr(cores, "ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


MOUNTS = r"""22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw
30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate
31 30 0:27 / /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpuacct,cpu
32 30 0:27 /docker/abc /sys/fs/cgroup/cpu rw master:9 - cgroup cgroup rw,cpu
33 30 0:27 / /sys/fs/cgroup/any\040name rw - cgroup none rw,cpu
34 30 0:28 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset"""


@pytest.mark.parametrize(
    ("membership", "files", "workers"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/", {"cpu.max": "10000 50000"}, 1),
        ("0::/", {"cpu.max": "6400000 100000"}, 8),
        ("0::/a/b:c", {"a/b:c/cpu.max": "250000 100000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "500000 100000", "a/cpu.max": "400000 100000"}, 4),
        ("0::/a/b", {"other/cpu.max": "100000 100000"}, 8),
        ("3:cpuset:/\n2:cpu,cpuacct:/job", version_1("cpu,cpuacct/job", 300_000), 3),
        ("1:cpu:/docker/abc\n0::/", version_1("cpu", 200_000), 2),
        ("2:cpuacct,cpu:/job", version_1("cpu,cpuacct/job", 300_000), 3),
        ("1:cpu:/docker/abc/step", version_1("cpu/step", 200_000), 2),
        ("1:cpu:/job", version_1("any name/job", 200_000), 2),
        ("1:cpu:/", version_1("cpuset", 200_000), 8),
        ("1:cpu:/", version_1("cpu", -1), 8),
    ],
)
def test_a_cgroups_quota_limits_the_workers(machine, membership, files, workers):
    machine({"proc/self/cgroup": membership, "proc/self/mountinfo": MOUNTS})
    machine({f"sys/fs/cgroup/{name}": text for name, text in files.items()})
    assert default_workers() == Pool().size == workers


def test_workers_share_out_the_allowed_cores():
    assert share_out([2, 5, 7], 3) == [[2], [5], [7]]
    assert share_out([2, 5, 7], 2) == [[2], [5, 7]]
    assert share_out([2, 5], 3) == [[2, 5]] * 3


@pytest.mark.parametrize(
    ("mask", "on_node", "workers"),
    [(range(8), 8, 4), ([1, 5], 2, 1), (range(8), 1, 1)],
    ids=["whole-node", "both-threads-of-a-core", "unbound"],
)
def test_a_job_gets_a_worker_for_each_whole_core(machine, monkeypatch, mask, on_node, workers):
    topology = "sys/devices/system/cpu/cpu{}/topology/thread_siblings_list"
    machine({topology.format(cpu): f"{cpu % 4},{cpu % 4 + 4}" for cpu in range(8)})
    assert share_out(allowed_cores(), 4) == [[0, 4], [1, 5], [2, 6], [3, 7]]
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(mask))
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", str(on_node))
    assert granted_cores() == workers
