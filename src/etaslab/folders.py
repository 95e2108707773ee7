"""Replacing a set of files in a folder, all together or not at all.

The folder itself cannot be swapped: it may be the working folder, be a mount point, or hold the
user's files. So each new file is first put beside the one it replaces, under a hidden name. Then
PLAN, the list of them, is renamed to COMMITTED. From there on only renaming and deleting are left,
and if the run is killed the next one finishes them.
"""

import json
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from etaslab.errors import InputError
from etaslab.files import PathLike, exiting_on_signals, is_abandoned, sweep_partials, write_text

LOCK, WORK = ".etaslab-lock", ".etaslab-work"
PLAN, COMMITTED = f"{WORK}/plan.json", f"{WORK}/committed.json"


@contextmanager
def whole_folder(path: PathLike, owned: Sequence[str] = ()) -> Iterator[Path]:
    """Yield an empty folder, whose content moves to `path` once the block has ended without error.

    Other writers wait meanwhile, so the block may read `path`, and finds one run's files there.

    Args:
        path: The output folder. A subfolder that it lacks appears in one step.
        owned: Names of files that are replaced last, in this order, or deleted if not written.
    """
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with exiting_on_signals(), FileLock(folder / LOCK), ExitStack() as at_exit:
            at_exit.callback((folder / LOCK).unlink)  # safe: filelock never keeps a deleted lock
            at_exit.callback(_finish_or_discard, folder)
            _finish_or_discard(folder)
            _sweep(folder, owned)
            (folder / WORK).mkdir(exist_ok=True)
            staging = Path(tempfile.mkdtemp(dir=folder / WORK))  # private, as the old files may be
            yield staging
            _commit(staging, folder, owned)
            _finish_or_discard(folder)  # and again at the exit, in case Ctrl-C cuts this short
    except InputError as error:  # name a staged file as the user knows it
        raise InputError(re.sub(rf"{WORK}/\w+/", "", str(error))) from error
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from error


def _commit(staging: Path, folder: Path, owned: Sequence[str]) -> None:
    new = list(_new_entries(staging, folder))
    new.sort(key=lambda name: owned.index(name) if name in owned else -1)
    stale = [name for name in owned if name not in new]
    write_text(folder / PLAN, json.dumps({"new": new, "stale": stale}))
    for name in new:
        target = (folder / name).resolve()
        if target.is_file():
            shutil.copymode(target, staging / name)
        shutil.move(staging / name, _beside(target))  # a link may lead to another disk
    (folder / PLAN).replace(folder / COMMITTED)


def _new_entries(staging: Path, folder: Path) -> Iterator[str]:
    """Yield the relative paths of the staged files, or of a whole subfolder if it is new."""
    for staged in sorted(staging.iterdir()):
        target = folder / staged.name
        if staged.is_dir() and target.is_dir():
            yield from (f"{staged.name}/{name}" for name in _new_entries(staged, target))
        elif not target.exists() or (staged.is_file() and target.is_file()):
            yield staged.name
        else:
            kind = "folder" if staged.is_dir() else "regular file"
            raise InputError(f"cannot write {target}: it exists, and is not a {kind}")


def _finish_or_discard(folder: Path) -> None:
    """Finish a committed run, or remove every trace of another. Safe to cut short and repeat."""
    if (folder / COMMITTED).exists():
        plan = json.loads((folder / COMMITTED).read_bytes())
        for name in plan["new"]:
            target = (folder / name).resolve()
            with suppress(FileNotFoundError):
                _beside(target).replace(target)
        for file in folder.iterdir():
            if file.name in plan["stale"] and file.is_file():
                file.unlink()
        (folder / COMMITTED).unlink()
    elif (folder / PLAN).exists():
        for name in json.loads((folder / PLAN).read_bytes())["new"]:
            unwanted = _beside((folder / name).resolve())
            shutil.rmtree(unwanted, ignore_errors=True)
            with suppress(OSError):
                unwanted.unlink()
    shutil.rmtree(folder / WORK, ignore_errors=True)


def _beside(target: Path) -> Path:
    return target.with_name(f".etaslab-next-{target.name}")


def _sweep(folder: Path, owned: Sequence[str]) -> None:
    """Delete abandoned partial files, and the folders in which release 0.2.0 made an advisory."""
    sweep_partials(folder)
    for old in folder.glob(".partial-????????/"):
        with suppress(OSError):
            others = {file.name for file in old.glob("[!.]*")} - set(owned)
            if is_abandoned(old) and not others:
                shutil.rmtree(old)
