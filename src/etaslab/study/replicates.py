"""The runner of the simulation studies that have another shape than those of `experiments`.

A study is a module with a function `trials(design, seed, replicate)` that yields `Trial`s. `design`
is the study's settings as plain data. The study names each of its seeds after the replicate (see
`plumbing/seeds.py`), so no number depends on how the replicates are split among jobs.
"""

import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from etaslab.errors import InputError

Design = Mapping[str, Any]
Labels = dict[str, Any]


class Trial(NamedTuple):
    """A trial is one simulated data set and the fits that are made to it.

    `draw()` simulates the data. Each of `fits` pairs the labels of a fit, which become columns of
    the table, with a function that takes the data, makes the fit and returns its rows.
    """

    draw: Callable[[], Any]
    fits: Sequence[tuple[Labels, Callable[[Any], pd.DataFrame]]]


def chunks(n_replicates: int, per_job: int) -> list[str]:
    """Split the replicates, numbered from 1, among jobs, and return names such as `1-10`."""
    firsts = range(1, n_replicates + 1, per_job)
    return [f"{first}-{min(first + per_job - 1, n_replicates)}" for first in firsts]


def run_chunk(
    trials: Callable[[Design, int, int], Iterable[Trial]], design: Design, seed: int, chunk: str
) -> pd.DataFrame:
    """Run a study's trials for each replicate in a chunk such as `1-10`, and return all rows."""
    first, last = map(int, chunk.split("-"))
    tables = []
    for replicate in range(first, last + 1):
        for trial in trials(design, seed, replicate):
            tables.append(run_trial(trial).assign(replicate=replicate))
    return pd.concat(tables, ignore_index=True)


def run_trial(trial: Trial) -> pd.DataFrame:
    """Draw a trial's data and return the labelled rows of its fits.

    A fit that fails, or whose data cannot be drawn, has one row with the reason in `error`.
    """
    data, draw_error = attempt(trial.draw)
    tables = []
    for labels, fit in trial.fits:
        rows, error = (None, draw_error) if draw_error else attempt(fit, data)
        if rows is None:
            rows = pd.DataFrame({"n_events": [None], "converged": False})
        tables.append(rows.assign(**labels, error=error))
    return pd.concat(tables, ignore_index=True)


def attempt(function: Callable[..., Any], *arguments: Any) -> tuple[Any, str]:
    """Call a function, and return its result and "", or None and the reason that it failed."""
    try:
        return function(*arguments), ""
    except MemoryError:
        raise  # the whole job is retried with more memory
    except Exception as error:
        traceback.print_exc()
        return None, str(error) or repr(error)


def fitted_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Drop the fits that failed. Those that have not converged stay, as a user would have them."""
    failed = rows["error"].fillna("") != ""
    if failed.all():
        raise InputError(f"every fit failed; the first says: {rows['error'].iloc[0]}")
    return rows[~failed]


def describe_failures(rows: pd.DataFrame, *labels: str) -> str:
    """Say how many fits failed or did not converge. `labels` tell a replicate's fits apart."""
    fits = rows.drop_duplicates(["replicate", *labels])
    errors = fits["error"].replace("", None).dropna()
    unconverged = int((~fits["converged"]).sum()) - len(errors)
    counts = f"Of {len(fits):,} fits, {len(errors)} failed and {unconverged} did not converge."
    return f"{counts} The first failure: {errors.iloc[0]}" if len(errors) else counts
