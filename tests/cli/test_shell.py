"""How the command behaves in a shell: help, imports, pipes, signals, terminals and full disks."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import gfreduce
from gfreduce.cli.group import gfreduce as group
from tests.support.formulas import BUBBLE

COMMAND = [sys.executable, "-m", "gfreduce"]


def imported(cli, *words):
    lines = cli(*words, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr.splitlines()
    return {line.split("|")[-1].strip().partition(".")[0] for line in lines}


@pytest.mark.parametrize("name", group.list_commands(None))
def test_help_has_an_example(cli, name):
    assert f"Example:\n    gfreduce {name} " in cli(name, "--help").stdout


def test_version_and_usage(cli):
    assert cli("--version").stdout == f"gfreduce {gfreduce.__version__}\n"
    assert "Usage" in cli(status=2).stderr


def test_help_and_reduce_import_little(cli, rules_file):
    heavy = {"symengine", "yaml", "rich", "numpy", "sympy", "multiprocessing", "pickle", "hashlib"}
    assert "click" in (for_help := imported(cli, "--help"))
    assert not for_help & {*heavy, "flint"}
    assert not imported(cli, "reduce", rules_file(BUBBLE), "--integral", "2,2") & heavy


def test_completion(cli):
    env = {"_GFREDUCE_COMPLETE": "bash_complete", "COMP_WORDS": "gfreduce reduce --format f", "COMP_CWORD": "3"}
    assert cli(env=env).stdout.split() == ["plain,form", "plain,fire"]


@pytest.mark.parametrize("words", [["--help"], ["report", "RULES"], ["reduce", "RULES", "--integral", "2,2"]])
def test_closed_pipe_is_silent(rules_file, words):
    reading, writing = os.pipe()
    os.close(reading)
    words = [rules_file(BUBBLE) if word == "RULES" else word for word in words]
    done = subprocess.run([*COMMAND, *words], stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="the system has no full device")
def test_full_disk(rules_file):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*COMMAND, "masters", rules_file(BUBBLE)], stdout=full, stderr=subprocess.PIPE, check=False
        )
    assert done.returncode == 1
    assert b"No space" in done.stderr
    assert done.stderr.count(b"\n") == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_leave_no_traceback_and_no_file(rules_file, tmp_path, number):
    os.mkfifo(tmp_path / "points")
    words = ["reduce", rules_file(BUBBLE), "--integral", "2,2", "--points", "points", "--modulus", "101", "-o", "out"]
    # A test run that was started in the background would hand down an ignored SIGINT.
    with subprocess.Popen(
        [*COMMAND, *words],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # Opening the pipe returns once the command reads from it.
        with (tmp_path / "points").open("w"):
            process.send_signal(number)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 128 + number
    assert [path.name for path in tmp_path.iterdir()] == ["points"]


def test_running_out_of_memory(tmp_path):
    program = (
        "import gfreduce.api, gfreduce.cli\n"
        "gfreduce.api.load_rules = lambda source: bytearray(1 << 60)\n"
        "gfreduce.cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, "report", "x"], capture_output=True, cwd=tmp_path, check=False
    )
    assert done.returncode == 1
    assert done.stderr.startswith(b"Error: out of memory")


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_a_bar_in_colour_unless_that_is_declined(tmp_path, no_color):
    screen, terminal = pty.openpty()
    (tmp_path / "bubble.yaml").write_text(BUBBLE)
    env, shown = {**os.environ, "TERM": "xterm", "COLORTERM": "", "NO_COLOR": no_color}, b""
    with subprocess.Popen([*COMMAND, "solve", "bubble.yaml"], cwd=tmp_path, stderr=terminal, env=env):
        os.close(terminal)
        with suppress(OSError):
            while block := os.read(screen, 4096):
                shown += block
    os.close(screen)
    assert b"0:00:" in shown
    assert (b"\x1b[33m" in shown) == (not no_color)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_each_point_from_a_pipe_is_answered_before_the_next_is_sent(rules_file, jobs):
    words = ["reduce", rules_file(BUBBLE), "--integral", "2,1", "--points", "-", "--modulus", "101", "--jobs", jobs]
    with subprocess.Popen([*COMMAND, *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print("d s", file=process.stdin, flush=True)
        for d, s in [(7, 2), (11, 5), (20, 3)]:
            print(d, s, file=process.stdin, flush=True)
            assert select.select([process.stdout], [], [], 120)[0], "no answer"
            (term,) = json.loads(process.stdout.readline())["reductions"][0]["terms"]
            assert int(term["coefficient"]) == (3 - d) * pow(s, -1, 101) % 101
    assert process.returncode == 0
