import errno
import io
import os
import signal
import stat
import subprocess
import sys

import pytest

from gfreduce.errors import InputError, MachineError
from gfreduce.runtime.files import atomic_writer, read_text, source_name

TEXT = "name: μ\nisps: [l·K]\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_way_of_saving_gives_the_same_text(tmp_path, encoding, mark, newline):
    (tmp_path / "f").write_bytes((mark + TEXT.replace("\n", newline)).encode(encoding))
    assert read_text(tmp_path / "f") == TEXT


def test_a_dash_is_standard_input_and_output(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    with atomic_writer("-") as stream:
        stream.write(read_text("-"))
    assert capsys.readouterr().out == TEXT
    assert source_name("-") == "<stdin>"


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"a\n# M\xfcller\n", r"f:2: the byte 0xfc is not UTF-8"), (b"abcd\0\1", "binary"), (b"a" * 101, "limit of 100")],
)
def test_unreadable_files_are_refused_with_the_cause(tmp_path, data, message):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "f", limit=100)


def test_an_endless_stream_stops_at_the_limit():
    with pytest.raises(InputError, match="limit"):
        read_text("/dev/zero", limit=100)


@pytest.mark.parametrize("name", ["missing/f", "."])
def test_a_bad_path_is_bad_input(tmp_path, name):
    with pytest.raises(InputError, match="cannot read"):
        read_text(tmp_path / name)
    with pytest.raises(InputError, match="cannot write"), atomic_writer(tmp_path / name):
        pass


@pytest.mark.parametrize(
    ("failure", "reported"),
    [(OSError(errno.ENOSPC, "No space left"), MachineError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path, failure, reported):
    (tmp_path / "f").write_text("old")
    with pytest.raises(reported), atomic_writer(tmp_path / "f") as stream:
        stream.write("new")
        raise failure
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"f": "old"}


def test_writing_keeps_a_link_and_the_mode_of_its_file(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(0o600)
    link.symlink_to(file)
    with atomic_writer(link) as stream:
        stream.write(TEXT)
    assert link.is_symlink()
    assert file.read_bytes() == TEXT.encode()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        with atomic_writer(pipe) as stream:
            stream.write(TEXT)
        assert reader.read() == TEXT.encode()
    assert pipe.is_fifo()


WRITER = """
import sys
from gfreduce.cli import process
from gfreduce.runtime.files import atomic_writer

def write():
    with atomic_writer(sys.argv[1]) as stream:
        stream.write("first")
        print(flush=True)
        sys.stdin.read()
    return 0

process._run = write
process.main()
"""


def writing(path, hangup=signal.SIG_DFL):
    process = subprocess.Popen(
        [sys.executable, "-c", WRITER, path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, hangup),
    )
    process.stdout.readline()
    return process


@pytest.mark.parametrize("name", ["table", "t" * 200])
def test_the_next_run_removes_what_a_killed_one_left(tmp_path, name):
    with writing(tmp_path / name) as process:
        process.kill()
    assert len(list(tmp_path.iterdir())) == 1
    with atomic_writer(tmp_path / name) as stream:
        stream.write("second")
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_run_that_still_writes_is_left_alone(tmp_path):
    with writing(tmp_path / "table") as process, atomic_writer(tmp_path / "table") as stream:
        stream.write("second")
    assert (process.returncode, (tmp_path / "table").read_text()) == (0, "first")


def test_a_hangup_leaves_nothing_and_nohup_is_respected(tmp_path):
    with writing(tmp_path / "table") as process:
        process.send_signal(signal.SIGHUP)
        assert process.wait() == 128 + signal.SIGHUP
    assert not list(tmp_path.iterdir())
    with writing(tmp_path / "table", signal.SIG_IGN) as process:
        process.send_signal(signal.SIGHUP)
    assert (tmp_path / "table").read_text() == "first"


def test_unbuffered_output_survives_a_signal_while_the_pipe_is_full():
    program = """
import signal
from gfreduce.runtime.files import atomic_writer
signal.signal(signal.SIGUSR1, lambda *_: None)
with atomic_writer("-") as stream:
    stream.write("x" * 3_000_000)
"""
    with subprocess.Popen([sys.executable, "-u", "-c", program], stdout=subprocess.PIPE) as process:
        first = process.stdout.read(1)
        process.send_signal(signal.SIGUSR1)
        assert len(first + process.stdout.read()) == 3_000_000
