"""A folder per study, with its config, jobs and tables. `config` joins their sections."""

import atexit
import gc

# A job is a short process, and would spend a fifth of its time collecting as libraries load.
gc.set_threshold(100_000)
atexit.register(gc.freeze)


def refuse_old_folder() -> None:
    advice = "run `etaslab init NEW_FOLDER` and copy your config files there"
    raise SystemExit(f"error: an earlier etaslab wrote this study folder; {advice}")


def __getattr__(name: str) -> None:
    if name == "plan":  # the first thing that the rules of release 0.1.0 import from here
        refuse_old_folder()
    raise AttributeError(name)
