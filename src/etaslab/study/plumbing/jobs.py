"""What the workflow's scripts share."""

import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

from etaslab.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def arguments(params: Any) -> dict[str, Any]:
    """Return a rule's params without `code`, which is there only to trigger reruns."""
    return {name: value for name, value in params.items() if name != "code"}


@contextmanager
def job_log(path: str) -> Iterator[None]:
    """Send what a job prints to its log file, and the reason for a failure to the terminal too."""
    with Path(path).open("w", buffering=1, encoding="utf-8") as log:
        try:
            with redirect_stdout(log), redirect_stderr(log):
                yield
        except InputError as error:
            print(f"error: {error}", file=log)
            sys.exit(f"error: {error}")
        except Exception:
            traceback.print_exc(file=log)
            raise


def gather(paths: Iterable[str], member: str = "") -> "pd.DataFrame":
    """Join CSV files into one table. With `member`, the paths are folders that may hold it."""
    import pandas as pd  # which the jobs that only run a notebook do without

    files = [Path(path, member) for path in paths]
    tables = [pd.read_csv(file, float_precision="round_trip") for file in files if file.exists()]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
