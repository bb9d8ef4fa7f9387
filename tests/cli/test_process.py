"""Failures of the machine end in a message."""

import resource
import subprocess
import sys

import pytest

from tests.support.formulas import BUBBLE


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a limit on the address space.")
@pytest.mark.parametrize("megabytes", [30, 40])
def test_too_little_memory_for_the_libraries(megabytes):
    run = subprocess.run(
        [sys.executable, "-m", "gfreduce", "solve", "-", "-o", "-"],
        input=BUBBLE,
        text=True,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20)),
    )
    assert run.returncode == 1
    assert f"Raise ulimit -v, now {megabytes * 1024}" in run.stderr
    assert "Traceback" not in run.stderr
