"""Counts per period, turned into event times."""

import numpy as np

from etaslab.analysis.productivity.densities import Density, Exponential
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.findings import Finding, warning

MAX_TOTAL = 20_000_000


def spread_counts(periods: Catalog, column: str, rng: np.random.Generator) -> Window:
    """Place events uniformly within their periods, in a window that covers all the periods.

    Each row of `periods` is the start of a period that lasts until the next; the last is as long
    as the one before it. The events inherit their period's other columns.
    """
    lengths = np.diff(periods.time)
    if not len(lengths):
        raise InputError("counts need at least two periods, so that their length is known")
    if not lengths.all():
        raise InputError("two periods start at the same time; add up their counts")
    try:
        counts = periods.columns[column].astype(float)
    except (KeyError, TypeError, ValueError):
        raise InputError(f"there is no column of numbers called {column}") from None
    bad = counts[~(counts >= 0) | (counts != np.floor(counts))]
    if len(bad):
        raise InputError(f"counts must be whole numbers from 0 up, not {bad[0]:g}")
    if counts.sum() > MAX_TOTAL:
        raise InputError(f"the counts add up to {counts.sum():,.0f}; the limit is {MAX_TOTAL:,}")

    lengths = np.append(lengths, lengths[-1])
    period = np.repeat(np.arange(len(counts)), counts.astype(int))
    times = periods.time[period] + lengths[period] * rng.random(len(period))
    columns = {name: values[period] for name, values in periods.columns.items()}
    events = Catalog(times, None, columns, dated=periods.dated)
    return Window(events, -np.inf, float(periods.time[0]), float(periods.time[-1] + lengths[-1]))


def unresolved_delay(period_starts: FloatArray, density: Density) -> list[Finding]:
    """Return a warning if offspring come too soon for counts per period to show their delay.

    Spreading the events slows the fitted decay, and simulations of a slower one vary less.
    """
    period = np.median(np.diff(period_starts))
    if not isinstance(density, Exponential) or density.beta * period <= 1:
        return []
    sentence = (
        f"the mean delay, {1 / density.beta:.2g} days, is shorter than a period of {period:.3g} "
        "days, so the counts cannot measure it. The band may then be too narrow, and a curve "
        "that leaves it is weak evidence that the productivity varies"
    )
    return [warning("unresolved-delay", sentence, "use counts of shorter periods")]
