"""The `Catalog` type."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.magnitudes import without_float_noise
from etaslab.errors import InputError


@dataclass(frozen=True, eq=False, init=False)
class Catalog:
    """A catalog holds earthquakes in order of time, and of magnitude where times are equal.

    Attributes:
        time: Each event's time in days, which count from 1970-01-01 UTC if `dated`.
        magnitude: Each event's magnitude, or NaN where it is unknown or only times were given.
        columns: Further values per event. The package knows `longitude` and `latitude` (degrees),
            `depth` (km), `event_id`, and from the simulator `parent` (an `event_id`, or -1) and
            `generation`.
        dated: Whether the times are calendar dates, and not days from an arbitrary origin.
        dropped: The number of rows left out when the catalog was read, by reason.
        roles: Each of the source's headings, with what its column was taken for or None if unused.
        notes: What the reader chose or noticed, for the user to see.
        warnings: What the reader noticed that is likely to make results wrong.
    """

    time: FloatArray
    magnitude: FloatArray
    columns: Mapping[str, NDArray[Any]] = field(repr=False)
    dated: bool
    dropped: Mapping[str, int]
    roles: tuple[tuple[str, str | None], ...] = field(repr=False)
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(
        self,
        time: ArrayLike,
        magnitude: ArrayLike | None = None,
        columns: Mapping[str, ArrayLike] | None = None,
        *,
        dated: bool = False,
        dropped: Mapping[str, int] | None = None,
        roles: tuple[tuple[str, str | None], ...] = (),
        notes: tuple[str, ...] = (),
        warnings: tuple[str, ...] = (),
    ) -> None:
        days = np.asarray(time, dtype=float)
        if magnitude is None:
            magnitude = np.full(days.shape, np.nan)
        magnitudes = np.asarray(magnitude, dtype=float)
        if getattr(magnitude, "dtype", None) == np.float32:
            magnitudes = without_float_noise(magnitudes)
        extra = {name: np.asarray(values) for name, values in (columns or {}).items()}
        shapes = {values.shape for values in (magnitudes, *extra.values())}
        if days.ndim != 1 or shapes != {days.shape}:
            raise InputError("a catalog's times, magnitudes and columns must be of one length")
        if not np.isfinite(days).all() or np.isinf(magnitudes).any():
            raise InputError("a catalog's times and magnitudes must be finite")
        is_sorted = (np.diff(days) > 0).all()
        order = np.arange(len(days)) if is_sorted else np.lexsort((magnitudes, days))
        vars(self).update(
            time=days[order],
            magnitude=magnitudes[order],
            columns={name: values[order] for name, values in extra.items()},
            dated=dated,
            dropped=dict(dropped or {}),
            roles=roles,
            notes=notes,
            warnings=warnings,
        )

    def __len__(self) -> int:
        return len(self.time)

    @property
    def has_magnitudes(self) -> bool:
        return not len(self) or not np.isnan(self.magnitude).all()

    def subset(self, keep: BoolArray) -> "Catalog":
        """Return a catalog of the events where `keep` is true."""
        columns = {name: values[keep] for name, values in self.columns.items()}
        return replace(self, time=self.time[keep], magnitude=self.magnitude[keep], columns=columns)
