"""A known magnitude of completeness, Mc(t)."""

from dataclasses import dataclass

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.errors import InputError
from etaslab.files import PathLike

DECADES_RESOLVED = 5  # of the time that Mc takes to recover


@dataclass(frozen=True)
class CompletenessCurve:
    """Mc is the highest of `floor`, the current step, and each mainshock's F M - G - H log10(lag).

    A step holds from its time until the next one; the first also holds before its time.
    """

    floor: float
    steps: Catalog
    mainshocks: Catalog
    F: float
    G: float
    H: float

    def at(self, times: FloatArray) -> FloatArray:
        order = np.argsort(times, kind="stable")
        ordered = times[order]
        levels = self.baseline(ordered)
        for time, magnitude in zip(self.mainshocks.time, self.mainshocks.magnitude, strict=True):
            recovered = time + self._lag_at(magnitude, np.array(self.floor))
            raised = slice(*np.searchsorted(ordered, [time, recovered], "right"))
            curve = self.F * magnitude - self.G - self.H * np.log10(ordered[raised] - time)
            levels[raised] = np.maximum(levels[raised], curve)
        result = np.empty_like(levels)
        result[order] = levels
        return result

    def baseline(self, times: FloatArray) -> FloatArray:
        """Return Mc as it would be without the mainshocks."""
        if not len(self.steps):
            return np.full(len(times), self.floor)
        current = np.maximum(np.searchsorted(self.steps.time, times, "right") - 1, 0)
        return np.maximum(self.steps.magnitude[current], self.floor)

    def breaks(self, spacing: float) -> FloatArray:
        """Return the steps' times, and those at which Mc passes a multiple of `spacing`."""
        levels = self.floor + np.arange(0, DECADES_RESOLVED * self.H, spacing)
        lags = self._lag_at(self.mainshocks.magnitude[:, None], levels)
        passes = self.mainshocks.time[:, None] + lags
        return np.concatenate([self.steps.time, self.mainshocks.time, passes.ravel()])

    def _lag_at(self, magnitude: FloatArray, level: FloatArray) -> FloatArray:
        return 10 ** np.minimum((self.F * magnitude - self.G - level) / self.H, 9.0)


def read_steps(path: PathLike) -> list[tuple[float | str, float]]:
    """Read steps of Mc from a table whose rows have a `time`, and the `magnitude` from then on."""
    from etaslab.catalog.read import open_table, read_catalog
    from etaslab.catalog.readers.options import ReadOptions

    form = f"{path} must have the columns time (or year) and magnitude, filled in every row"
    try:
        with open_table(path, ReadOptions()) as cells:
            is_yearly = "year" in cells and "month" not in cells
        table = read_catalog(path, time_unit="years" if is_yearly else None)
    except InputError as error:  # its advice names options that only reach the catalog
        raise InputError(f"{str(error).partition('; ')[0]}. {form}") from error
    if not len(table) or not table.has_magnitudes or any(table.dropped.values()):
        raise InputError(form)
    pairs = zip(table.time, table.magnitude.tolist(), strict=True)
    return [(format_instant(time, table.dated), magnitude) for time, magnitude in pairs]
