"""The `Catalog` type."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import etaslab
from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.criteria import Selection
from etaslab.catalog.dates import Instant, dates_from_days, days_or_dates, name_period
from etaslab.catalog.magnitudes import without_float_noise
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.findings import Finding, Findings, as_findings, notes_in, warnings_in, worst_first

if TYPE_CHECKING:
    import pandas as pd

ORIGIN = "etaslab"  # the key in a DataFrame's `attrs` by which it is known to be a catalog's
SHOWN_AT_EACH_END = 5


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Catalog(Plotted):
    """A catalog holds earthquakes in order of time, and of magnitude where times are equal.

    `catalog[100:200]` and `catalog[catalog.magnitude > 4]` give catalogs too.

    Attributes:
        time: Each event's time in days, which count from 1970-01-01 UTC if `dated`. They may be
            given as dates.
        magnitude: Each event's magnitude, or NaN where it is unknown or only times were given.
        columns: Further values per event. The package knows `longitude` and `latitude` (degrees),
            `depth` (km), `event_id`, `magnitude_type`, and from the simulator `parent` (an
            `event_id`, or -1) and `generation`.
        dated: Whether the times are calendar dates, and not days from an arbitrary origin.
        dropped: The number of rows left out when the catalog was read, by reason.
        roles: Each of the source's headings, with what its column was taken for or None if unused.
        findings: What the reader chose or noticed. All but the notes pass to a fit.
        notes, warnings: The findings as sentences: the notes, and all the others.
        selection: The region, depths and other limits by which the events were chosen.
    """

    time: FloatArray
    magnitude: FloatArray
    columns: Mapping[str, NDArray[Any]]
    dated: bool
    dropped: Mapping[str, int]
    roles: tuple[tuple[str, str | None], ...]
    findings: Findings
    selection: Selection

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
        days, are_dates = days_or_dates(time)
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
            dated=dated or are_dates,
            dropped=dict(dropped or {}),
            roles=roles,
            findings=worst_first(findings, as_findings(warnings), as_findings(notes, "note")),
            selection=selection or Selection(),
        )

    @classmethod
    def of(cls, source: Any) -> "Catalog":
        """Return the catalog of a DataFrame, an ObsPy catalog, a file or a window."""
        if isinstance(source, Catalog):
            return source
        if isinstance(source, etaslab.Window):
            return source.events
        is_frame = isinstance(source, import_module("pandas").DataFrame)
        return cls.from_dataframe(source) if is_frame else etaslab.read_catalog(source)

    @classmethod
    def from_dataframe(cls, frame: "pd.DataFrame", **options: Any) -> "Catalog":
        """Read a table, with the options of `read_catalog`. One from `to_dataframe` stays whole."""
        is_ours = (
            ORIGIN in getattr(frame, "attrs", ())
            and "time" in frame
            and frame["time"].dtype.kind in "fiM"
        )
        if options or not is_ours:
            return etaslab.read_catalog(frame, **options)
        columns = {str(name): frame[name].to_numpy() for name in frame}
        time, magnitude = columns.pop("time"), columns.pop("magnitude", None)
        return cls(time, magnitude, columns, **origin_from_json(frame.attrs[ORIGIN]))

    @classmethod
    def from_obspy(cls, events: Any, **options: Any) -> "Catalog":
        """Read each event's preferred origin and magnitude, with the options of `read_catalog`."""
        return etaslab.read_catalog(events, **options)

    def to_dataframe(self) -> "pd.DataFrame":
        """Return a row for each event, whose `time` is in days or is a date in UTC."""
        import pandas as pd

        time = pd.to_datetime(dates_from_days(self.time), utc=True) if self.dated else self.time
        magnitude = {"magnitude": self.magnitude} if self.has_magnitudes else {}
        frame = pd.DataFrame({"time": time, **magnitude, **self.columns})
        frame.attrs[ORIGIN] = origin_to_json(self)
        return frame

    def select(
        self,
        *,
        start: Instant | None = None,
        end: Instant | None = None,
        min_magnitude: float | None = None,
        max_magnitude: float | None = None,
        min_depth: float | None = None,
        max_depth: float | None = None,
        region: Any = None,
        magnitude_type: str | Sequence[str] = (),
        merge_duplicates: bool = False,
    ) -> "Catalog":
        """Return the events within these limits, which are inclusive.

        A `region` is a box as `(west, east, south, north)`, GeoJSON, or a shapely polygon.
        With `merge_duplicates`, an earthquake that seems to be listed twice keeps its first row.
        """
        return import_module("etaslab.catalog.selection").select_events(
            self,
            start=start,
            end=end,
            min_magnitude=min_magnitude,
            max_magnitude=max_magnitude,
            min_depth=min_depth,
            max_depth=max_depth,
            region=region,
            magnitude_type=magnitude_type,
            merge_duplicates=merge_duplicates,
        )

    def __getitem__(self, rows: Any) -> "Catalog":
        try:
            return self.subset(np.atleast_1d(np.arange(len(self))[rows]))
        except (IndexError, TypeError) as error:
            raise InputError(
                f"a catalog of {len(self):,} events takes row numbers, a slice of them or a mask; "
                "`select` takes dates and places, and `to_dataframe` gives its columns"
            ) from error

    __iter__ = None  # or Python would step through `__getitem__`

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

    def subset(self, keep: BoolArray | IntArray) -> "Catalog":
        """Return a catalog of the events where `keep` is true."""
        columns = {name: values[keep] for name, values in self.columns.items()}
        return replace(self, time=self.time[keep], magnitude=self.magnitude[keep], columns=columns)

    def _headline(self) -> str:
        if not len(self):
            return "no events"
        sizes = ""
        if self.has_magnitudes:
            sizes = f" of M{np.nanmin(self.magnitude):.3g} to {np.nanmax(self.magnitude):.3g}"
        period = name_period(self.time[0], self.time[-1], self.dated)
        return f"{len(self):,} event{'s' * (len(self) > 1)}{sizes}, {period}"

    def _shown_table(self) -> "pd.DataFrame":
        rows = np.arange(len(self))
        rows = np.union1d(rows[:SHOWN_AT_EACH_END], rows[-SHOWN_AT_EACH_END:])
        return self.subset(rows).to_dataframe().set_axis(rows)


def origin_to_json(catalog: Catalog) -> dict[str, Any]:
    """Return what a catalog knows of where it came from, to be stored beside its events."""
    return {
        "dropped": catalog.dropped,
        "findings": [asdict(each) for each in catalog.findings],
        "selection": asdict(catalog.selection),
    }


def origin_from_json(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keyword arguments with which `Catalog` takes it back."""
    return {
        "dropped": stored["dropped"],
        "findings": tuple(Finding(**each) for each in stored["findings"]),
        "selection": Selection.from_json(stored["selection"]),
    }
