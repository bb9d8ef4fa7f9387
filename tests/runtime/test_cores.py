import os

import pytest

from gfreduce.runtime import control_groups, cores, memory


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores, and a function that writes the files of the control groups."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(16)), raising=False)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    monkeypatch.setattr(control_groups, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(control_groups, "_GROUP_ROOT", tmp_path)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    return write


VERSION_1 = {"own": "5:memory:/other\n4:cpu,cpuacct:/job", "cpu,cpuacct/job/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 16),
        ({"own": "0::/", "cpu.max": "max 100000"}, 16),
        ({"own": "0::/", "cpu.max": "250000 100000"}, 3),
        ({"own": "0::/", "cpu.max": "10000 100000"}, 1),
        ({"own": "0::/", "cpu.max": "6400000 100000"}, 16),
        ({"own": "0::/job/step", "job/cpu.max": "400000 100000", "job/step/cpu.max": "max 100000"}, 4),
        ({**VERSION_1, "cpu,cpuacct/job/cpu.cfs_quota_us": "500000"}, 5),
        ({**VERSION_1, "cpu,cpuacct/job/cpu.cfs_quota_us": "-1"}, 16),
    ],
)
def test_the_tightest_quota_counts(machine, files, expected):
    machine(files)
    assert cores.available_cores() == expected


@pytest.mark.parametrize(("value", "expected"), [("6", 6), ("64", 16), ("0", 16), ("", 16), ("many", 16)])
def test_slurm_can_only_lower_the_count(machine, monkeypatch, value, expected):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", value)
    assert cores.available_cores() == expected


@pytest.mark.parametrize(
    "files",
    [
        {"own": "0::/job/step", "job/memory.max": "4096", "job/step/memory.max": "max"},
        {"own": "5:memory:/job", "memory/job/memory.limit_in_bytes": "8192", "memory/memory.limit_in_bytes": "4096"},
    ],
)
def test_the_tightest_limit_on_memory_counts(machine, files):
    assert memory.available_memory() > 1 << 20
    machine(files)
    assert memory.available_memory() == 4096
