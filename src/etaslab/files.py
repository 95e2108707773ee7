"""Writing files whole or not at all."""

import os
import secrets
import signal
import stat
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from etaslab.errors import InputError

PathLike = str | os.PathLike[str]

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
ABANDONED_AFTER_SECONDS = 24 * 3600


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` once the block has ended without error."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {target}: it is a folder")
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            yield target
        else:
            with exiting_on_signals(), _replacing(target.resolve()) as partial:
                yield partial
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[Path]:
    partial = target.with_name(f".partial-{secrets.token_hex(4)}{''.join(target.suffixes[-2:])}")
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
    target.parent.mkdir(parents=True, exist_ok=True)
    sweep_partials(target.parent)
    try:
        if mode is not None:
            partial.touch(0o600)  # the old file may be private
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        if mode is not None:
            partial.chmod(mode)
        partial.replace(target)
    finally:
        if partial.exists():
            partial.unlink()


def sweep_partials(folder: Path) -> None:
    """Delete the partial files that killed runs have left in a folder."""
    for partial in folder.glob(".partial-" + 8 * "[0-9a-f]" + "*"):
        with suppress(OSError):  # it is another user's, or has just been renamed
            if is_abandoned(partial):
                partial.unlink()


def is_abandoned(partial: Path) -> bool:
    """Judge by age alone, since its writer holds no lock and may be on another machine."""
    return time.time() - partial.stat().st_mtime > ABANDONED_AFTER_SECONDS


@contextmanager
def exiting_on_signals() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into SystemExit, since by default they skip all `finally` blocks."""

    def stop(number: int, _frame: object) -> None:
        raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    unhandled = [n for n in STOP_SIGNALS if is_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in unhandled:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)


def write_text(path: PathLike, text: str) -> None:
    with whole_file(path) as partial:
        partial.write_text(text, encoding="utf-8")


def check_writable(path: PathLike, keep: PathLike | None = None) -> None:
    """Raise an error if `path` cannot be written or is the input `keep`, before work is wasted."""
    target = Path(path).resolve()
    if keep is not None and target == Path(keep).resolve():
        raise InputError(f"the output {path} would overwrite the input")
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    folder = next(parent for parent in target.parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {path}: {folder} is not a writable folder")
