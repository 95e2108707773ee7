import errno
import fcntl
import os
import resource
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

from etaslab import InputError
from etaslab.files import whole_file, write_text
from etaslab.folders import whole_folder

OWNED = ("map", "table", "plot", "page")
OLD = {"earlier/1/page": "older", "map": "old", "notes": "mine", "page": "old", "table": "old"}
WRITTEN = {
    "earlier/2/page": "old",
    "earlier/2/table": "old",
    "page": "new",
    "plot": "new",
    "table": "new",
}
NEW = {"earlier/1/page": "older", "notes": "mine"} | WRITTEN

# Forks once per line of input, to publish and be signalled before the nth change to the disk.
INTERRUPTED = f"""
import os, signal, sys
from pathlib import Path
from etaslab.files import write_text
from etaslab.folders import whole_folder

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it

def interrupt(event, arguments):
    global steps
    if event in ("os.mkdir", "os.rename", "os.remove", "os.rmdir", "os.chmod"):
        steps -= 1
        if steps == -1:
            signal.raise_signal(number)

os.fsync = lambda descriptor: None
for line in sys.stdin:
    number, steps, folder = line.rstrip().split(" ", 2)
    number, steps = int(number), int(steps)
    if not os.fork():
        sys.addaudithook(interrupt)
        try:
            with whole_folder(folder, {OWNED}) as staging:
                for name, text in {WRITTEN}.items():
                    write_text(staging / name, text)
        finally:
            os._exit(steps < 0)
    print(os.wait()[1], flush=True)
"""


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def content(folder):
    """Return the text of every file, hidden ones too, and None for an empty folder."""
    leaves = [path for path in folder.rglob("*") if path.is_file() or not any(path.iterdir())]
    return {
        str(path.relative_to(folder)): path.read_text() if path.is_file() else None
        for path in leaves
    }


def publish(folder, files=WRITTEN):
    with whole_folder(folder, OWNED) as staging:
        fill(staging, files)


@contextmanager
def room_for(n_bytes):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (n_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.fixture
def folder(tmp_path):
    return fill(tmp_path / "out", OLD)


@pytest.fixture
def interrupted(tmp_path):
    """Return a function that yields a folder for each moment at which a signal can stop a run."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], **pipes) as writer:

        def folders(number):
            for step in count():
                folder = fill(tmp_path / str(step), OLD)
                print(int(number), step, folder, file=writer.stdin, flush=True)
                if writer.stdout.readline() == "0\n":
                    return
                yield folder

        yield folders


def test_the_users_files_stay_and_stale_ones_go(folder):
    publish(folder)
    assert content(folder) == NEW


def test_the_next_run_finds_one_whole_set_after_a_kill_at_any_moment(interrupted):
    seen, n_mixed = [], 0
    for folder in interrupted(signal.SIGKILL):
        visible = {name: text for name, text in content(folder).items() if ".etaslab" not in name}
        assert {"page", "table"} <= visible.keys()
        assert ("earlier/2/page" in visible) == ("earlier/2/table" in visible)
        assert visible["page"] == "old" or WRITTEN.items() <= visible.items()
        assert "map" in visible or visible == NEW
        n_mixed += visible not in (OLD, NEW)
        with pytest.raises(KeyError), whole_folder(folder, OWNED):
            page = (folder / "page").read_text()
            raise KeyError
        assert content(folder) == {"old": OLD, "new": NEW}[page]
        seen.append(page)
    assert n_mixed and set(seen) == {"old", "new"} and seen == sorted(seen, reverse=True)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_polite_stop_needs_no_next_run(interrupted, number):
    found = [content(folder) for folder in interrupted(number)]
    for files in found:
        files.pop(".etaslab-lock", None)  # stays if the signal comes just as it is deleted
    assert OLD in found and NEW in found and all(files in (OLD, NEW) for files in found)


@pytest.mark.parametrize(("room", "name"), [(500, "page"), (20, "")])
def test_a_full_disk_leaves_the_folder_as_it_was(folder, room, name):
    """With room for 20 bytes, it is the list of the new files that does not fit."""
    page = 1000 * "x" if name else "new"
    with pytest.raises(InputError) as raised, room_for(room), whole_folder(folder, OWNED) as new:
        write_text(new / "table", "new")
        write_text(new / "page", page)
    assert f"cannot write {folder / name}" in str(raised.value)
    assert content(folder) == OLD


def test_so_does_a_disk_with_no_room_for_another_name(folder, monkeypatch):
    rename = os.rename

    def rename_all_but_the_page(source, target):
        if Path(target).name.endswith("page"):
            raise OSError(errno.ENOSPC, "No space left on device")
        rename(source, target)

    monkeypatch.setattr("shutil.move", rename_all_but_the_page)
    with pytest.raises(InputError, match=f"cannot write to {folder}: No space"):
        publish(folder)
    assert content(folder) == OLD


def test_writers_take_turns(tmp_path):
    def add_one():
        for _ in range(5):
            with whole_folder(tmp_path) as staging:
                total = int((tmp_path / "total").read_text())
                time.sleep(0.005)
                fill(staging, {"total": str(total + 1)})

    fill(tmp_path, {"total": "0"})
    writers = [threading.Thread(target=add_one) for _ in range(4)]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert content(tmp_path) == {"total": "20"}


def test_a_waiter_does_not_settle_for_the_deleted_lock(folder, monkeypatch):
    """The lock's last holder deletes it between this writer's opening and locking it."""
    flock, lock = fcntl.flock, folder / ".etaslab-lock"

    def flock_too_late(descriptor, operation):
        if lock.exists() and os.path.samestat(lock.stat(), os.fstat(descriptor)):
            monkeypatch.undo()
            lock.unlink()
        flock(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", flock_too_late)
    with whole_folder(folder), lock.open() as rival, pytest.raises(BlockingIOError):
        assert fcntl.flock is flock
        flock(rival, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_only_abandoned_leftovers_are_swept(folder):
    abandoned = {".partial-0123abcd.csv": "", ".partial-k_3x9qzp/table": ""}
    mine = {".partial-results.csv": "mine", ".partial-download/data": "mine"}
    fill(folder, abandoned | mine)
    for path in folder.glob(".partial-*"):
        os.utime(path, (0, time.time() - 25 * 3600))
    live = {".partial-w8_aa01z/table": "being written by release 0.2.0"}
    fill(folder, live)
    with whole_file(folder / "fit") as partial:
        partial.write_text("live")
        publish(folder)
    assert content(folder) == NEW | mine | live | {"fit": "live"}


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_a_replaced_file_keeps_its_mode_and_new_ones_get_the_usual(folder, mode):
    (folder / "page").chmod(mode)
    publish(folder)
    assert (folder / "page").stat().st_mode & 0o777 == mode
    assert (folder / "plot").stat().st_mode == (folder / "notes").stat().st_mode
    assert (folder / "earlier/2").stat().st_mode == (folder / "earlier/1").stat().st_mode


def test_the_working_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)
    publish(".")
    assert content(Path()) == NEW


def test_links_to_the_folder_and_in_it_are_followed(folder, tmp_path):
    (tmp_path / "link").symlink_to(folder)
    (folder / "page").rename(tmp_path / "index")
    (folder / "page").symlink_to(tmp_path / "index")
    publish(tmp_path / "link")
    assert content(folder) == NEW and (tmp_path / "index").read_text() == "new"


@pytest.mark.parametrize("obstacle", [Path.mkdir, os.mkfifo])
def test_only_a_file_is_replaced_by_one(folder, obstacle):
    obstacle(folder / "plot")
    with pytest.raises(InputError, match="plot: it exists, and is not a regular file"):
        publish(folder)
    (folder / "plot").rename(folder.parent / "plot")
    assert content(folder) == OLD
