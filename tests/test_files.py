import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from etaslab import InputError
from etaslab.files import whole_file, write_text

STOPPED_WHILE_WRITING = """
import signal, sys
from etaslab.files import whole_file
with whole_file(sys.argv[1]) as partial:
    partial.write_text("new")
    signal.raise_signal(signal.SIGTERM)
"""


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "a").write_text("old")
    return path


def assert_untouched(path):
    assert list(path.parent.iterdir()) == [path] and path.read_text() == "old"


def test_sigterm_leaves_no_partial_file(old):
    stopped = subprocess.run([sys.executable, "-c", STOPPED_WHILE_WRITING, old], check=False)
    assert stopped.returncode == 128 + signal.SIGTERM
    assert_untouched(old)


def test_what_a_killed_write_left_is_swept_a_day_later(old):
    killed = STOPPED_WHILE_WRITING.replace("SIGTERM", "SIGKILL")
    subprocess.run([sys.executable, "-c", killed, old], check=False)
    (partial,) = old.parent.glob(".partial-*")
    for hours, stays in [(23, True), (25, False)]:
        os.utime(partial, (0, time.time() - hours * 3600))
        write_text(old, "new")
        assert partial.exists() == stays


def test_signals_are_left_as_they_were(old):
    before = signal.getsignal(signal.SIGTERM)
    write_text(old, "new")
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_an_overwrite_keeps_the_mode(old, mode):
    old.chmod(mode)
    write_text(old, "new")
    assert (old.stat().st_mode & 0o777, old.read_text()) == (mode, "new")


def test_a_full_disk_is_a_plain_error(old):
    with pytest.raises(InputError, match="No space"), whole_file(old) as partial:
        partial.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert_untouched(old)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
def test_a_full_device_is_too():
    with pytest.raises(InputError, match="No space"):
        write_text("/dev/full", "new")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
def test_results_printed_to_a_full_disk(old):
    old.write_text("time\n1\n")
    command = [sys.executable, "-c", "from etaslab.cli.main import main; main()", "info", old]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr) == (2, "error: [Errno 28] No space left on device\n")
