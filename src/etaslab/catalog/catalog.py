"""The `Catalog` type."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.criteria import Selection
from etaslab.catalog.magnitudes import without_float_noise
from etaslab.errors import InputError
from etaslab.findings import Finding, Findings, as_findings, notes_in, warnings_in, worst_first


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
        findings: What the reader chose or noticed. All but the notes pass to a fit.
        notes, warnings: The findings as sentences: the notes, and all the others.
        selection: The region, depths and other limits by which the events were chosen.
    """

    time: FloatArray
    magnitude: FloatArray
    columns: Mapping[str, NDArray[Any]] = field(repr=False)
    dated: bool
    dropped: Mapping[str, int]
    roles: tuple[tuple[str, str | None], ...] = field(repr=False)
    findings: Findings
    selection: Selection = field(repr=False)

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
        findings: Findings = (),
        selection: Selection | None = None,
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
            findings=worst_first(findings, as_findings(warnings), as_findings(notes, "note")),
            selection=selection or Selection(),
        )

    @classmethod
    def joining(cls, parts: Sequence["Catalog"]) -> "Catalog":
        shared = [name for name in parts[0].columns if all(name in each.columns for each in parts)]
        columns = {name: np.concatenate([each.columns[name] for each in parts]) for name in shared}
        time, magnitude = np.hstack([[each.time, each.magnitude] for each in parts])
        return replace(parts[0], time=time, magnitude=magnitude, columns=columns)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def has_magnitudes(self) -> bool:
        return not len(self) or not np.isnan(self.magnitude).all()

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(notes_in(self.findings))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warnings_in(self.findings))

    def noting(self, *findings: Finding) -> "Catalog":
        return replace(self, findings=(*self.findings, *findings))

    def subset(self, keep: BoolArray) -> "Catalog":
        """Return a catalog of the events where `keep` is true."""
        columns = {name: values[keep] for name, values in self.columns.items()}
        return replace(self, time=self.time[keep], magnitude=self.magnitude[keep], columns=columns)
