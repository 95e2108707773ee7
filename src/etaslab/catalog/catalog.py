"""The `Catalog` type."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.magnitudes import without_float_noise
from etaslab.errors import InputError


@dataclass(frozen=True, eq=False, init=False)
class Catalog:
    """Events in time order; ties are ordered by magnitude, so the order given does not matter.

    Attributes:
        time: Days. When `dated`, days since 1970-01-01 UTC, so all dated catalogs share one axis.
        magnitude: NaN where unknown, and throughout for bare event times.
        columns: Further values per event. The package knows `longitude`, `latitude`, `depth` (km),
            `event_id`, and from the simulator `parent` (an `event_id`, or -1) and `generation`.
        dropped: Rows left out when the catalog was read, counted by reason.
        notes: What the reader chose or noticed, for the user to see.
        warnings: What the reader noticed that is likely to make results wrong.
    """

    time: FloatArray
    magnitude: FloatArray
    columns: Mapping[str, NDArray[Any]] = field(repr=False)
    dated: bool
    dropped: Mapping[str, int]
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
        notes: tuple[str, ...] = (),
        warnings: tuple[str, ...] = (),
    ) -> None:
        days = np.asarray(time, dtype=float)
        size = np.full(days.shape, np.nan) if magnitude is None else np.asarray(magnitude, float)
        if getattr(magnitude, "dtype", None) == np.float32:
            size = without_float_noise(size)
        extra = {name: np.asarray(values) for name, values in (columns or {}).items()}
        if days.ndim != 1 or any(v.shape != days.shape for v in (size, *extra.values())):
            raise InputError("a catalog's times, magnitudes and columns must be of one length")
        if not np.isfinite(days).all() or np.isinf(size).any():
            raise InputError("a catalog's times and magnitudes must be finite")
        order = np.arange(len(days)) if (np.diff(days) > 0).all() else np.lexsort((size, days))
        vars(self).update(
            time=days[order],
            magnitude=size[order],
            columns={name: values[order] for name, values in extra.items()},
            dated=dated,
            dropped=dict(dropped or {}),
            notes=notes,
            warnings=warnings,
        )

    def __len__(self) -> int:
        return len(self.time)

    @property
    def has_magnitudes(self) -> bool:
        return not len(self) or not np.isnan(self.magnitude).all()

    def subset(self, keep: BoolArray) -> "Catalog":
        """The events where `keep` is true."""
        return Catalog(
            self.time[keep],
            self.magnitude[keep],
            {name: values[keep] for name, values in self.columns.items()},
            dated=self.dated,
            dropped=self.dropped,
            notes=self.notes,
            warnings=self.warnings,
        )
